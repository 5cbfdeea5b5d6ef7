package io.ramjet.protocol.resp.family;

import io.ramjet.protocol.resp.command.Call;
import io.ramjet.protocol.resp.command.Databases;
import io.ramjet.protocol.resp.command.Family;
import io.ramjet.protocol.resp.command.Records;
import io.ramjet.protocol.resp.wire.Arguments;
import io.ramjet.protocol.resp.wire.RespError;
import io.ramjet.spi.RecordView;

/** The commands that put a string, with its expiry, under another key or in another database. */
final class RenameCommands {
    private RenameCommands() {}

    static Family family() {
        Family family = new Family("generic", "@keyspace write");
        family.define("rename key:key newkey:key", "Gives a key another name.")
                .arity(3)
                .key(1, "RW access delete")
                .key(2, "OW update")
                .atomic((call, records) -> {
                    rename(call, records, true);
                    call.reply().ok();
                });
        family.define("renamenx key:key newkey:key", "Gives a key another name, if that name is free.")
                .arity(3)
                .traits("fast")
                .key(1, "RW access delete")
                .key(2, "OW insert")
                .atomic((call, records) -> call.reply().integer(rename(call, records, false) ? 1 : 0));
        family.define(
                        "copy source:key destination:key [DB destination-db:integer] [REPLACE]",
                        "Copies a key's value and expiry to another key.")
                .arity(-3)
                .traits("denyoom")
                .key(1, "RO access")
                .key(2, "OW update")
                .targetDatabase(call -> CopyOptions.parse(call).database)
                .handler(RenameCommands::copy);
        family.define("move key:key db:integer", "Moves a key to another database, if it is absent there.")
                .arity(3)
                .traits("fast")
                .key(1, "RW access update")
                .targetDatabase(RenameCommands::moveTarget)
                .handler(RenameCommands::move);
        return family;
    }

    private static boolean rename(Call call, Records records, boolean replace) {
        if (!records.exists(0)) {
            throw RespError.of("no such key");
        }
        return !call.arguments().same(1, 2) && transfer(records, replace, true);
    }

    private record CopyOptions(int database, boolean replace) {
        static CopyOptions parse(Call call) {
            Arguments arguments = call.arguments();
            int database = call.client().database();
            boolean replace = false;
            for (int i = 3; i < arguments.count(); i++) {
                if (arguments.is(i, "replace")) {
                    replace = true;
                } else if (arguments.is(i, "db") && i + 1 < arguments.count()) {
                    database = Databases.check(arguments.smallInteger(++i));
                } else {
                    throw RespError.syntax();
                }
            }
            if (database == call.client().database() && arguments.same(1, 2)) {
                throw sameObject();
            }
            return new CopyOptions(database, replace);
        }
    }

    private static void copy(Call call) {
        CopyOptions options = CopyOptions.parse(call);
        call.atomicallyWith(
                2,
                options.database,
                (_, records) -> call.reply().integer(transfer(records, options.replace, false) ? 1 : 0));
    }

    private static int moveTarget(Call call) {
        int database = Databases.check(call.arguments().smallInteger(2));
        if (database == call.client().database()) {
            throw sameObject();
        }
        return database;
    }

    private static void move(Call call) {
        int database = moveTarget(call);
        call.atomicallyWith(1, database, (_, records) -> call.reply().integer(transfer(records, false, true) ? 1 : 0));
    }

    /** Writes record 0 to key 1, and returns whether it did. */
    private static boolean transfer(Records records, boolean replace, boolean removeSource) {
        RecordView source = !replace && records.exists(1) ? null : records.readString(0);
        if (source == null) {
            return false;
        }
        records.write(1, source);
        if (removeSource) {
            records.remove(0);
        }
        return true;
    }

    private static RespError sameObject() {
        return RespError.of("source and destination objects are the same");
    }
}
