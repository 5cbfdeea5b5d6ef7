package io.ramjet.protocol.resp.family;

import io.ramjet.protocol.resp.command.Call;
import io.ramjet.protocol.resp.command.Family;
import io.ramjet.protocol.resp.command.Records;
import io.ramjet.protocol.resp.wire.Arguments;
import io.ramjet.protocol.resp.wire.RespError;
import io.ramjet.spi.RecordView;
import org.jspecify.annotations.Nullable;

/** The commands that set, clear and tell when a key expires. */
final class ExpiryCommands {
    private static final String SECONDS = "seconds:integer";
    private static final String MILLISECONDS = "milliseconds:integer";

    private ExpiryCommands() {}

    static Family family() {
        Family family = new Family("generic", "@keyspace");
        setter(family, "expire", SECONDS, Deadline.EX, "Lets a key expire after some seconds.");
        setter(family, "pexpire", MILLISECONDS, Deadline.PX, "Lets a key expire after some milliseconds.");
        setter(family, "expireat", "unix-time-seconds:unix-time", Deadline.EXAT, "Lets a key expire at a second.");
        setter(
                family,
                "pexpireat",
                "unix-time-milliseconds:unix-time",
                Deadline.PXAT,
                "Lets a key expire at a millisecond.");
        String varying = "readonly fast nondeterministic_output";
        getter(family, "ttl", varying, Deadline.EX, "Returns the seconds that a key has left.");
        getter(family, "pttl", varying, Deadline.PX, "Returns the milliseconds that a key has left.");
        getter(family, "expiretime", "readonly fast", Deadline.EXAT, "Returns the second at which a key expires.");
        getter(family, "pexpiretime", "readonly fast", Deadline.PXAT, "Returns the millisecond at which it expires.");
        family.define("persist key:key", "Takes away a key's expiry.")
                .arity(2)
                .traits("write fast")
                .key(1, "RW update")
                .atomic((call, records) -> {
                    RecordView found = records.read(0);
                    call.reply().integer(found != null && persist(records, found) ? 1 : 0);
                });
        return family;
    }

    /** Writes the record to key 0 with the expiry, or removes the key if that time has come. */
    static void expireAt(Call call, Records records, RecordView record, long expiryMs) {
        if (expiryMs <= call.nowMs()) {
            records.remove(0);
        } else {
            records.write(0, record.expiryMs(expiryMs));
        }
    }

    /** Takes away the expiry of key 0's record, and returns whether it had one. */
    static boolean persist(Records records, RecordView record) {
        if (record.expiryMs() == RecordView.NEVER) {
            return false;
        }
        records.write(0, record.expiryMs(RecordView.NEVER));
        return true;
    }

    private static void setter(Family family, String name, String amount, Deadline deadline, String summary) {
        family.define(name + " key:key " + amount + " [NX|XX|GT|LT]", summary)
                .arity(-3)
                .traits("write fast")
                .key(1, "RW update")
                .atomic((call, records) -> call.reply().integer(expire(call, records, deadline) ? 1 : 0));
    }

    private static void getter(Family family, String name, String traits, Deadline deadline, String summary) {
        family.define(name + " key:key", summary)
                .arity(2)
                .traits(traits)
                .key(1, "RO access")
                .atomic((call, records) -> call.reply().integer(tell(records.read(0), deadline, call.nowMs())));
    }

    private static long tell(@Nullable RecordView record, Deadline deadline, long nowMs) {
        if (record == null) {
            return -2;
        }
        return record.expiryMs() == RecordView.NEVER ? -1 : deadline.express(record.expiryMs(), nowMs);
    }

    private static boolean expire(Call call, Records records, Deadline deadline) {
        Arguments arguments = call.arguments();
        boolean ifNone = false;
        boolean ifAny = false;
        boolean ifLater = false;
        boolean ifSooner = false;
        for (int i = 3; i < arguments.count(); i++) {
            if (arguments.is(i, "nx")) {
                ifNone = true;
            } else if (arguments.is(i, "xx")) {
                ifAny = true;
            } else if (arguments.is(i, "gt")) {
                ifLater = true;
            } else if (arguments.is(i, "lt")) {
                ifSooner = true;
            } else {
                throw RespError.of("Unsupported option " + arguments.quote(i));
            }
        }
        if (ifNone && (ifAny || ifLater || ifSooner)) {
            throw RespError.of("NX and XX, GT or LT options at the same time are not compatible");
        }
        if (ifLater && ifSooner) {
            throw RespError.of("GT and LT options at the same time are not compatible");
        }
        long expiryMs = deadline.read(call, 2);
        RecordView found = records.read(0);
        if (found == null) {
            return false;
        }
        long oldMs = found.expiryMs();
        boolean refused = oldMs == RecordView.NEVER
                ? ifAny || ifLater
                : ifNone || (ifLater && expiryMs <= oldMs) || (ifSooner && expiryMs >= oldMs);
        if (!refused) {
            expireAt(call, records, found, expiryMs);
        }
        return !refused;
    }
}
