package io.ramjet.protocol.resp.family;

import io.ramjet.memory.Memory;
import io.ramjet.protocol.resp.command.Call;
import io.ramjet.protocol.resp.command.Family;
import io.ramjet.protocol.resp.command.Records;
import io.ramjet.protocol.resp.value.ExtendedFloat;
import io.ramjet.protocol.resp.wire.Ascii;
import io.ramjet.protocol.resp.wire.Decimal;
import io.ramjet.protocol.resp.wire.RespError;
import io.ramjet.spi.RecordView;

/** Arithmetic on strings that spell numbers. An absent key counts as zero, and an expiry stays. */
final class CounterCommands {
    private CounterCommands() {}

    static Family family() {
        Family family = new Family("string", "@string write denyoom fast");
        define(family, "incr key:key", "Adds one to an integer.", 2).atomic((call, records) -> add(call, records, 1));
        define(family, "decr key:key", "Takes one from an integer.", 2)
                .atomic((call, records) -> add(call, records, -1));
        define(family, "incrby key:key increment:integer", "Adds to an integer.", 3)
                .atomic((call, records) -> add(call, records, call.arguments().integer(2)));
        define(family, "decrby key:key decrement:integer", "Takes from an integer.", 3)
                .atomic(CounterCommands::subtract);
        define(family, "incrbyfloat key:key increment:double", "Adds to a floating-point number.", 3)
                .atomic(CounterCommands::addFloat);
        return family;
    }

    private static Family.Row define(Family family, String synopsis, String summary, int arity) {
        return family.define(synopsis, summary).arity(arity).key(1, "RW access update");
    }

    private static void subtract(Call call, Records records) {
        long amount = call.arguments().integer(2);
        if (amount == Long.MIN_VALUE) {
            throw RespError.of("decrement would overflow");
        }
        add(call, records, -amount);
    }

    private static void add(Call call, Records records, long amount) {
        RecordView string = records.readString(0);
        long sum = amount;
        if (string == null) {
            string = records.stringOf(0);
        } else if (!Decimal.isInteger(string.valueAddress(), string.valueLength())) {
            throw RespError.notAnInteger();
        } else {
            try {
                sum = Math.addExact(amount, Decimal.parse(string.valueAddress(), string.valueLength()));
            } catch (ArithmeticException e) {
                throw RespError.of("increment or decrement would overflow");
            }
        }
        long text = records.scratch(Decimal.MAX_BYTES);
        records.write(0, string.value(text, Decimal.format(sum, text)));
        call.reply().integer(sum);
    }

    private static void addFloat(Call call, Records records) {
        RecordView old = records.readString(0);
        ExtendedFloat before = old == null ? ExtendedFloat.ZERO : parseFloat(old.valueAddress(), old.valueLength());
        ExtendedFloat sum = before.plus(
                parseFloat(call.arguments().address(2), call.arguments().length(2)));
        if (!sum.isFinite()) {
            throw RespError.of("increment would produce NaN or Infinity");
        }
        byte[] text = Ascii.bytes(sum.format());
        long address = records.scratch(text.length);
        Memory.copy(text, 0, address, text.length);
        records.write(0, (old == null ? records.stringOf(0) : old).value(address, text.length));
        call.reply().bulk(address, text.length);
    }

    private static ExtendedFloat parseFloat(long address, int length) {
        ExtendedFloat number =
                length > ExtendedFloat.MAX_TEXT_BYTES ? null : ExtendedFloat.parse(Ascii.text(address, length));
        if (number == null) {
            throw RespError.of("value is not a valid float");
        }
        return number;
    }
}
