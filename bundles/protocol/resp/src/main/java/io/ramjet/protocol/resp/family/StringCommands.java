package io.ramjet.protocol.resp.family;

import io.ramjet.memory.Memory;
import io.ramjet.protocol.resp.command.Call;
import io.ramjet.protocol.resp.command.Family;
import io.ramjet.protocol.resp.command.KeySpec;
import io.ramjet.protocol.resp.command.Records;
import io.ramjet.protocol.resp.wire.Arguments;
import io.ramjet.protocol.resp.wire.RespError;
import io.ramjet.spi.RecordView;
import java.util.List;

/** The commands that read a string, or change a part of it. */
final class StringCommands {
    private StringCommands() {}

    static Family family() {
        Family family = new Family("string", "@string");
        family.define("get key:key", "Returns a string.")
                .arity(2)
                .traits("readonly fast")
                .key(1, "RO access")
                .handler(call -> call.reply().value(call.getString()));
        family.define("mget key:key...", "Returns several strings as they were at one moment.")
                .arity(-2)
                .traits("readonly fast request_policy:multi_shard")
                .keys(1, KeySpec.TO_THE_END, 1, "RO access")
                .atomic(StringCommands::getAll);
        family.define("getdel key:key", "Returns a string and deletes it.")
                .arity(2)
                .traits("write fast")
                .key(1, "RW access delete")
                .atomic((call, records) -> {
                    call.reply().value(records.readString(0));
                    records.remove(0);
                });
        family.define("getex key:key [" + Deadline.USAGE + "|PERSIST]", "Returns a string and changes its expiry.")
                .arity(-2)
                .traits("write fast")
                .key(1, "RW access update")
                .atomic(StringCommands::getAndExpire);
        family.define("strlen key:key", "Returns a string's length in bytes.")
                .arity(2)
                .traits("readonly fast")
                .key(1, "RO")
                .handler(StringCommands::length);
        for (String name : List.of("getrange", "substr")) {
            family.define(name + " key:key start:integer end:integer", "Returns a part of a string.")
                    .arity(4)
                    .traits("readonly")
                    .key(1, "RO access")
                    .handler(StringCommands::getRange);
        }
        family.define("append key:key value", "Adds bytes to the end of a string.")
                .arity(3)
                .traits("write denyoom fast")
                .key(1, "RW insert")
                .atomic(StringCommands::append);
        family.define("setrange key:key offset:integer value", "Overwrites a part of a string.")
                .arity(4)
                .traits("write denyoom")
                .key(1, "RW update")
                .atomic(StringCommands::setRange);
        return family;
    }

    private static void getAll(Call call, Records records) {
        call.reply().array(records.count());
        for (int key = 0; key < records.count(); key++) {
            RecordView found = records.read(key);
            call.reply().value(found != null && found.kind() == RecordView.STRING ? found : null);
        }
    }

    private static void getAndExpire(Call call, Records records) {
        Arguments arguments = call.arguments();
        boolean persist = false;
        Deadline deadline = null;
        int amount = 0;
        for (int i = 2; i < arguments.count(); i++) {
            if (arguments.is(i, "persist")) {
                persist = true;
            } else {
                deadline = Deadline.option(arguments, i, deadline);
                amount = ++i;
            }
        }
        if (persist && deadline != null) {
            throw RespError.syntax();
        }
        RecordView string = records.readString(0);
        call.reply().value(string);
        if (string != null && deadline != null) {
            ExpiryCommands.expireAt(call, records, string, deadline.readPositive(call, amount));
        } else if (string != null && persist) {
            ExpiryCommands.persist(records, string);
        }
    }

    private static void length(Call call) {
        RecordView string = call.getString();
        call.reply().integer(string == null ? 0 : string.valueLength());
    }

    private static void getRange(Call call) {
        long start = call.arguments().integer(2);
        long end = call.arguments().integer(3);
        RecordView string = call.getString();
        Span span = string == null || Span.isBackward(start, end)
                ? Span.EMPTY
                : Span.within(string.valueLength(), start, end);
        if (string == null || span.isEmpty()) {
            call.reply().bulk("");
        } else {
            call.reply().bulk(string.valueAddress() + span.first(), (int) (span.last() - span.first() + 1));
        }
    }

    private static void append(Call call, Records records) {
        RecordView string = records.readStringOrEmpty(0);
        overwrite(call, records, string, string.valueLength(), 2);
    }

    private static void setRange(Call call, Records records) {
        long offset = call.arguments().integer(2);
        if (offset < 0) {
            throw RespError.of("offset is out of range");
        }
        RecordView string = records.readStringOrEmpty(0);
        if (call.arguments().length(3) == 0) {
            call.reply().integer(string.valueLength());
        } else {
            overwrite(call, records, string, Math.min(offset, Integer.MAX_VALUE), 3);
        }
    }

    private static void overwrite(Call call, Records records, RecordView string, long offset, int argument) {
        int length = call.arguments().length(argument);
        long copy = records.copyToChange(string, offset + length);
        Memory.copy(call.arguments().address(argument), copy + offset, length);
        records.write(0, string);
        call.reply().integer(string.valueLength());
    }
}
