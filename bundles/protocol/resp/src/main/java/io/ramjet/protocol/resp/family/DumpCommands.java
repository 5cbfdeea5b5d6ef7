package io.ramjet.protocol.resp.family;

import io.ramjet.protocol.resp.command.Call;
import io.ramjet.protocol.resp.command.Family;
import io.ramjet.protocol.resp.command.Records;
import io.ramjet.protocol.resp.value.DumpPayload;
import io.ramjet.protocol.resp.wire.Arguments;
import io.ramjet.protocol.resp.wire.RespError;
import io.ramjet.spi.RecordView;

/** DUMP and RESTORE, whose payloads pass between Ramjet and Redis in both directions. */
final class DumpCommands {
    private static final int MAX_FREQUENCY = 255;

    private DumpCommands() {}

    static Family family() {
        Family family = new Family("generic", "@keyspace");
        family.define("dump key:key", "Returns a value in the form that RESTORE takes.")
                .arity(2)
                .traits("readonly nondeterministic_output")
                .key(1, "RO access")
                .handler(DumpCommands::dump);
        family.define(
                        "restore key:key ttl:integer serialized-value [REPLACE] [ABSTTL] [IDLETIME seconds:integer]"
                                + " [FREQ frequency:integer]",
                        "Stores a value that DUMP returned.")
                .arity(-4)
                .traits("write denyoom @dangerous")
                .key(1, "OW update")
                .atomic(DumpCommands::restore);
        return family;
    }

    private static void dump(Call call) {
        RecordView string = call.getString();
        if (string == null) {
            call.reply().nil();
        } else {
            long to = call.reply().blankBulk(DumpPayload.size(string.valueAddress(), string.valueLength()));
            DumpPayload.write(string.valueAddress(), string.valueLength(), to);
        }
    }

    private static void restore(Call call, Records records) {
        Arguments arguments = call.arguments();
        boolean replace = false;
        boolean absolute = false;
        // These two only steer Redis's eviction, so they are checked and have no effect.
        boolean idle = false;
        boolean frequency = false;
        for (int i = 4; i < arguments.count(); i++) {
            boolean more = i + 1 < arguments.count();
            if (arguments.is(i, "replace")) {
                replace = true;
            } else if (arguments.is(i, "absttl")) {
                absolute = true;
            } else if (arguments.is(i, "idletime") && more && !frequency) {
                idle = true;
                inRange(arguments.integer(++i), Long.MAX_VALUE, "Invalid IDLETIME value, must be >= 0");
            } else if (arguments.is(i, "freq") && more && !idle) {
                frequency = true;
                inRange(arguments.integer(++i), MAX_FREQUENCY, "Invalid FREQ value, must be >= 0 and <= 255");
            } else {
                throw RespError.syntax();
            }
        }
        if (!replace && records.exists(0)) {
            throw new RespError("BUSYKEY Target key name already exists.");
        }
        long ttl = arguments.integer(2);
        inRange(ttl, Long.MAX_VALUE, "Invalid TTL value, must be >= 0");
        RecordView string = new RecordView();
        DumpPayload.read(arguments.address(3), arguments.length(3), records::scratch, string);
        if (ttl == 0) {
            records.write(0, string);
        } else {
            ExpiryCommands.expireAt(call, records, string, (absolute ? Deadline.PXAT : Deadline.PX).read(call, 2));
        }
        call.reply().ok();
    }

    private static void inRange(long value, long max, String complaint) {
        if (value < 0 || value > max) {
            throw RespError.of(complaint);
        }
    }
}
