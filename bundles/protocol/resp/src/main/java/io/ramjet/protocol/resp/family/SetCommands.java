package io.ramjet.protocol.resp.family;

import io.ramjet.protocol.resp.command.Call;
import io.ramjet.protocol.resp.command.Family;
import io.ramjet.protocol.resp.command.KeySpec;
import io.ramjet.protocol.resp.command.Records;
import io.ramjet.protocol.resp.wire.Arguments;
import io.ramjet.protocol.resp.wire.RespError;
import io.ramjet.spi.RecordView;

/** The commands that replace a whole string. */
final class SetCommands {
    private static final int IF_ABSENT = 1;
    private static final int IF_PRESENT = 2;
    private static final int RETURN_OLD = 4;
    private static final int KEEP_EXPIRY = 8;

    private SetCommands() {}

    static Family family() {
        Family family = new Family("string", "@string write denyoom");
        family.define("set key:key value [NX|XX] [GET] [" + Deadline.USAGE + "|KEEPTTL]", "Stores a string.")
                .arity(-3)
                .key(1, "RW access update variable_flags")
                .handler(SetCommands::set);
        family.define("setnx key:key value", "Stores a string if the key is absent.")
                .arity(3)
                .traits("fast")
                .key(1, "OW insert")
                .atomic(SetCommands::setAllIfAbsent);
        family.define("setex key:key seconds:integer value", "Stores a string for some seconds.")
                .arity(4)
                .key(1, "OW update")
                .handler(call -> put(call, 3, Deadline.EX.readPositive(call, 2)));
        family.define("psetex key:key milliseconds:integer value", "Stores a string for some milliseconds.")
                .arity(4)
                .key(1, "OW update")
                .handler(call -> put(call, 3, Deadline.PX.readPositive(call, 2)));
        family.define("getset key:key value", "Stores a string and returns the one before.")
                .arity(3)
                .traits("fast")
                .key(1, "RW access update")
                .atomic((call, records) -> replace(call, records, RETURN_OLD, RecordView.NEVER));
        family.define("mset (key:key value)...", "Stores several strings atomically.")
                .arity(-3)
                .traits("request_policy:multi_shard response_policy:all_succeeded")
                .keys(1, KeySpec.TO_THE_END, 2, "OW update")
                .atomic((call, records) -> {
                    writeAll(records);
                    call.reply().ok();
                });
        family.define("msetnx (key:key value)...", "Stores several strings if all their keys are absent.")
                .arity(-3)
                .traits("request_policy:multi_shard response_policy:agg_min")
                .keys(1, KeySpec.TO_THE_END, 2, "OW insert")
                .atomic(SetCommands::setAllIfAbsent);
        return family;
    }

    private static void set(Call call) {
        Arguments arguments = call.arguments();
        int count = arguments.count();
        if (count == 3) {
            put(call, 2, RecordView.NEVER);
            return;
        }
        if (count == 5 && (arguments.is(3, "ex") || arguments.is(3, "px"))) {
            put(call, 2, Deadline.option(arguments, 3, null).readPositive(call, 4));
            return;
        }
        call.atomically(SetCommands::setWithOptions);
    }

    private static void put(Call call, int value, long expiryMs) {
        call.putString(value, expiryMs);
        call.reply().ok();
    }

    private static void setWithOptions(Call call, Records records) {
        Arguments arguments = call.arguments();
        int options = 0;
        Deadline deadline = null;
        int amount = 0;
        for (int i = 3; i < arguments.count(); i++) {
            if (arguments.is(i, "nx") && (options & IF_PRESENT) == 0) {
                options |= IF_ABSENT;
            } else if (arguments.is(i, "xx") && (options & IF_ABSENT) == 0) {
                options |= IF_PRESENT;
            } else if (arguments.is(i, "get")) {
                options |= RETURN_OLD;
            } else if (arguments.is(i, "keepttl")) {
                options |= KEEP_EXPIRY;
            } else {
                deadline = Deadline.option(arguments, i, deadline);
                amount = ++i;
            }
        }
        if (deadline != null && (options & KEEP_EXPIRY) != 0) {
            throw RespError.syntax();
        }
        replace(call, records, options, deadline == null ? RecordView.NEVER : deadline.readPositive(call, amount));
    }

    private static void replace(Call call, Records records, int options, long givenExpiryMs) {
        boolean returnOld = (options & RETURN_OLD) != 0;
        RecordView old = returnOld ? records.readString(0) : records.read(0);
        boolean allowed = (options & (old == null ? IF_PRESENT : IF_ABSENT)) == 0;
        if (returnOld) {
            call.reply().value(old);
        } else if (allowed) {
            call.reply().ok();
        } else {
            call.reply().nil();
        }
        if (!allowed) {
            return;
        }
        long expiryMs = old != null && (options & KEEP_EXPIRY) != 0 ? old.expiryMs() : givenExpiryMs;
        RecordView string = records.stringOf(2).expiryMs(expiryMs);
        if (string.isExpiredAt(call.nowMs())) {
            records.remove(0);
        } else {
            records.write(0, string);
        }
    }

    private static void setAllIfAbsent(Call call, Records records) {
        for (int key = 0; key < records.count(); key++) {
            if (records.exists(key)) {
                call.reply().integer(0);
                return;
            }
        }
        writeAll(records);
        call.reply().integer(1);
    }

    private static void writeAll(Records records) {
        for (int key = 0; key < records.count(); key++) {
            records.write(key, records.stringOf(2 * key + 2));
        }
    }
}
