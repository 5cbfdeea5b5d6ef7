package io.ramjet.protocol.resp.family;

import io.ramjet.protocol.resp.command.Call;
import io.ramjet.protocol.resp.command.Family;
import io.ramjet.protocol.resp.command.Records;
import io.ramjet.protocol.resp.value.Bits;
import io.ramjet.protocol.resp.wire.Arguments;
import io.ramjet.protocol.resp.wire.ReplyWriter;
import io.ramjet.protocol.resp.wire.RespError;
import io.ramjet.spi.RecordView;
import java.util.ArrayList;
import java.util.List;

/** BITFIELD: integers of any width at any offset of a string. */
final class BitFieldCommands {
    private static final String FIELD = "encoding offset:integer";

    private BitFieldCommands() {}

    static Family family() {
        Family family = new Family("bitmap", "@bitmap");
        family.define(
                        "bitfield key:key [(GET " + FIELD + ")|(SET " + FIELD + " value:integer)|(INCRBY " + FIELD
                                + " increment:integer)|(OVERFLOW (WRAP|SAT|FAIL))]...",
                        "Reads, stores and adds to integers inside a string.")
                .arity(-2)
                .traits("write denyoom")
                .key(1, "RW access update variable_flags")
                .atomic(BitFieldCommands::run);
        family.define("bitfield_ro key:key [GET " + FIELD + "]...", "Reads integers inside a string.")
                .arity(-2)
                .traits("readonly fast")
                .key(1, "RO access")
                .atomic(BitFieldCommands::run);
        return family;
    }

    private static void run(Call call, Records records) {
        List<Step> steps = parse(call.arguments());
        long writtenBits = steps.stream()
                .filter(step -> step.action != Action.GET)
                .mapToLong(step -> step.offset + step.width)
                .max()
                .orElse(0);
        if (writtenBits > 0 && call.command().readOnly()) {
            throw RespError.of("BITFIELD_RO only supports the GET subcommand");
        }
        RecordView string = records.readStringOrEmpty(0);
        if (writtenBits > 0) {
            records.copyToChange(string, Math.ceilDiv(writtenBits, Byte.SIZE));
        }
        call.reply().array(steps.size());
        for (Step step : steps) {
            step.apply(string, call.reply());
        }
        if (writtenBits > 0) {
            records.write(0, string);
        }
    }

    private static List<Step> parse(Arguments arguments) {
        List<Step> steps = new ArrayList<>();
        Overflow overflow = Overflow.WRAP;
        int at = 2;
        while (at < arguments.count()) {
            if (arguments.is(at, "overflow") && at + 1 < arguments.count()) {
                overflow = arguments.choice(at + 1, Overflow.values());
                if (overflow == null) {
                    throw RespError.of("Invalid OVERFLOW type specified");
                }
                at += 2;
                continue;
            }
            Action action = arguments.choice(at, Action.values());
            int size = action == Action.GET ? 3 : 4;
            if (action == null || at + size > arguments.count()) {
                throw RespError.syntax();
            }
            String type = arguments.quote(at + 1);
            int width = width(type);
            long offset = BitCommands.offset(arguments, at + 2, width);
            long operand = action == Action.GET ? 0 : arguments.integer(at + 3);
            steps.add(new Step(action, type.startsWith("i"), width, offset, operand, overflow));
            at += size;
        }
        return steps;
    }

    private static int width(String type) {
        int width = type.matches("[iu][1-9][0-9]?") ? Integer.parseInt(type.substring(1)) : Integer.MAX_VALUE;
        if (width > (type.startsWith("i") ? Long.SIZE : Long.SIZE - 1)) {
            throw RespError.of(
                    "Invalid bitfield type. Use something like i16 u8. Note that u64 is not supported but i64 is.");
        }
        return width;
    }

    private enum Action {
        GET,
        SET,
        INCRBY
    }

    private enum Overflow {
        WRAP,
        SAT,
        FAIL
    }

    private record Step(Action action, boolean signed, int width, long offset, long operand, Overflow overflow) {
        void apply(RecordView string, ReplyWriter reply) {
            long old = wrap(Bits.get(string.valueAddress(), string.valueLength(), offset, width));
            if (action == Action.GET) {
                reply.integer(old);
                return;
            }
            long base = action == Action.SET ? 0 : old;
            long sum = base + operand;
            boolean leftLong = ((base ^ sum) & (operand ^ sum)) < 0;
            long result = wrap(sum);
            if (leftLong || result != sum) {
                if (overflow == Overflow.FAIL) {
                    reply.nil();
                    return;
                }
                result = overflow == Overflow.SAT ? saturated() : result;
            }
            Bits.set(string.valueAddress(), offset, width, result);
            reply.integer(action == Action.SET ? old : result);
        }

        private long wrap(long value) {
            int spare = Long.SIZE - width;
            return signed ? value << spare >> spare : value << spare >>> spare;
        }

        private long saturated() {
            long max = (1L << (signed ? width - 1 : width)) - 1;
            // Redis takes a negative number that is stored in an unsigned field for a huge one.
            if (operand > 0 || (!signed && action == Action.SET)) {
                return max;
            }
            return signed ? -max - 1 : 0;
        }
    }
}
