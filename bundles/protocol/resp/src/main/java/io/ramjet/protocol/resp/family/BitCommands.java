package io.ramjet.protocol.resp.family;

import io.ramjet.memory.Memory;
import io.ramjet.protocol.resp.command.Call;
import io.ramjet.protocol.resp.command.Family;
import io.ramjet.protocol.resp.command.KeySpec;
import io.ramjet.protocol.resp.command.Records;
import io.ramjet.protocol.resp.value.Bits;
import io.ramjet.protocol.resp.wire.Arguments;
import io.ramjet.protocol.resp.wire.Decimal;
import io.ramjet.protocol.resp.wire.RespError;
import io.ramjet.spi.RecordView;

/** The commands that take a string as a row of bits. */
final class BitCommands {
    // Redis's bound, since reading past a string's end is allowed. A write is also held to the limit on values.
    private static final long OFFSETS = 1L << 32;

    private BitCommands() {}

    static Family family() {
        Family family = new Family("bitmap", "@bitmap");
        family.define("getbit key:key offset:integer", "Returns one bit of a string.")
                .arity(3)
                .traits("readonly fast")
                .key(1, "RO access")
                .handler(BitCommands::get);
        family.define("setbit key:key offset:integer value:integer", "Changes one bit, and returns what it was.")
                .arity(4)
                .traits("write denyoom")
                .key(1, "RW access update")
                .atomic(BitCommands::set);
        family.define("bitcount key:key [start:integer end:integer [BYTE|BIT]]", "Counts the ones in a string.")
                .arity(-2)
                .traits("readonly")
                .key(1, "RO access")
                .handler(BitCommands::count);
        family.define(
                        "bitpos key:key bit:integer [start:integer [end:integer [BYTE|BIT]]]",
                        "Finds the first one or zero in a string.")
                .arity(-3)
                .traits("readonly")
                .key(1, "RO access")
                .handler(BitCommands::find);
        family.define("bitop (AND|OR|XOR|NOT) destkey:key key:key...", "Combines strings bit by bit into another.")
                .arity(-4)
                .traits("write denyoom")
                .key(2, "OW update")
                .keys(3, KeySpec.TO_THE_END, 1, "RO access")
                .atomic(BitCommands::combine);
        return family;
    }

    /** Reads an offset in bits. With a width, {@code #n} is the offset of the nth field of that width. */
    static long offset(Arguments arguments, int position, int width) {
        long address = arguments.address(position);
        int length = arguments.length(position);
        int skipped = width > 0 && length > 0 && Memory.getByte(address) == '#' ? 1 : 0;
        long number = Decimal.isInteger(address + skipped, length - skipped)
                ? Decimal.parse(address + skipped, length - skipped)
                : -1;
        long offset = Math.clamp(number, -1, OFFSETS) * (skipped == 0 ? 1 : width);
        if (offset < 0 || offset >= OFFSETS) {
            throw RespError.of("bit offset is not an integer or out of range");
        }
        return offset;
    }

    private static void get(Call call) {
        long offset = offset(call.arguments(), 2, 0);
        RecordView string = call.getString();
        call.reply().integer(string == null ? 0 : Bits.get(string.valueAddress(), string.valueLength(), offset, 1));
    }

    private static void set(Call call, Records records) {
        long offset = offset(call.arguments(), 2, 0);
        boolean on = call.arguments().is(3, "1");
        if (!on && !call.arguments().is(3, "0")) {
            throw RespError.of("bit is not an integer or out of range");
        }
        RecordView string = records.readStringOrEmpty(0);
        long copy = records.copyToChange(string, offset / Byte.SIZE + 1);
        call.reply().integer(Bits.get(copy, string.valueLength(), offset, 1));
        Bits.set(copy, offset, 1, on ? 1 : 0);
        records.write(0, string);
    }

    private static void count(Call call) {
        Arguments arguments = call.arguments();
        RecordView string = call.getString();
        if (string == null) {
            call.reply().integer(0);
            return;
        }
        if (arguments.count() == 3 || arguments.count() > 5) {
            throw RespError.syntax();
        }
        long start = arguments.count() > 2 ? arguments.integer(2) : 0;
        long end = arguments.count() > 2 ? arguments.integer(3) : -1;
        Span bits = Span.isBackward(start, end) ? Span.EMPTY : bits(string, start, end, inBits(arguments, 4));
        call.reply().integer(Bits.count(string.valueAddress(), bits.first(), bits.last()));
    }

    private static void find(Call call) {
        Arguments arguments = call.arguments();
        long wanted = arguments.integer(2);
        if (wanted != 0 && wanted != 1) {
            throw RespError.of("The bit argument must be 1 or 0.");
        }
        RecordView string = call.getString();
        if (string == null) {
            call.reply().integer(-wanted);
            return;
        }
        if (arguments.count() > 6) {
            throw RespError.syntax();
        }
        long start = arguments.count() > 3 ? arguments.integer(3) : 0;
        boolean inBits = inBits(arguments, 5);
        boolean bounded = arguments.count() > 4;
        Span bits = bits(string, start, bounded ? arguments.integer(4) : -1, inBits);
        long found = Bits.find(string.valueAddress(), bits.first(), bits.last(), (int) wanted);
        boolean zeroFollows = found < 0 && wanted == 0 && !bounded && !bits.isEmpty();
        call.reply().integer(zeroFollows ? bits.last() + 1 : found);
    }

    private static boolean inBits(Arguments arguments, int position) {
        if (position >= arguments.count() || arguments.is(position, "byte")) {
            return false;
        }
        if (!arguments.is(position, "bit")) {
            throw RespError.syntax();
        }
        return true;
    }

    private static Span bits(RecordView string, long start, long end, boolean inBits) {
        int unit = inBits ? 1 : Byte.SIZE;
        Span span = Span.within((long) string.valueLength() * Byte.SIZE / unit, start, end);
        return span.isEmpty() ? Span.EMPTY : new Span(span.first() * unit, (span.last() + 1) * unit - 1);
    }

    private static void combine(Call call, Records records) {
        Bits.Logic logic = call.arguments().choice(1, Bits.Logic.values());
        if (logic == null) {
            throw RespError.syntax();
        }
        if (logic == Bits.Logic.NOT && records.count() != 2) {
            throw RespError.of("BITOP NOT must be called with a single source key.");
        }
        int length = 0;
        for (int key = 1; key < records.count(); key++) {
            length = Math.max(length, records.readStringOrEmpty(key).valueLength());
        }
        call.reply().integer(length);
        if (length == 0) {
            records.remove(0);
            return;
        }
        long result = records.scratch(length);
        Memory.fill(result, length, (byte) (logic == Bits.Logic.AND ? -1 : 0));
        for (int key = 1; key < records.count(); key++) {
            RecordView source = records.readStringOrEmpty(key);
            Bits.combine(logic, result, length, source.valueAddress(), source.valueLength());
        }
        records.write(0, records.stringOf(0).value(result, length));
    }
}
