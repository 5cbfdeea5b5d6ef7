package io.ramjet.protocol.resp.family;

import io.ramjet.api.Limits;
import io.ramjet.protocol.resp.command.Call;
import io.ramjet.protocol.resp.command.Databases;
import io.ramjet.protocol.resp.command.Family;
import io.ramjet.protocol.resp.command.Handler;
import io.ramjet.protocol.resp.wire.Arguments;
import io.ramjet.protocol.resp.wire.RespError;
import io.ramjet.spi.store.Catalog;
import java.util.List;
import java.util.stream.IntStream;

/** The commands about whole databases. */
final class DatabaseCommands {
    private static final String EVERYWHERE = "write @dangerous request_policy:all_shards response_policy:all_succeeded";
    private static final Handler OK = call -> call.reply().ok();

    private DatabaseCommands() {}

    static Family family() {
        Family family = new Family("server", "@keyspace");
        family.define("dbsize", "Counts the database's keys.")
                .traits("readonly fast request_policy:all_shards response_policy:agg_sum")
                .handler(call -> KeyCount.reply(call, 0, Limits.SLOTS - 1));
        family.define("flushdb [ASYNC|SYNC]", "Empties the database.")
                .arity(-1)
                .traits(EVERYWHERE)
                .handler(call -> flush(call, IntStream.of(call.client().database())));
        family.define("flushall [ASYNC|SYNC]", "Empties databases 0 to 15, and no other table.")
                .arity(-1)
                .traits(EVERYWHERE)
                .handler(call -> flush(call, IntStream.range(0, Databases.COUNT)));
        family.define("swapdb index1:integer index2:integer", "Lets two databases trade their keys.")
                .arity(3)
                .traits("write fast @dangerous")
                .handler(DatabaseCommands::swap);
        return family;
    }

    private static void flush(Call call, IntStream databases) {
        Arguments arguments = call.arguments();
        if (arguments.count() > 2
                || (arguments.count() == 2 && !arguments.is(1, "async") && !arguments.is(1, "sync"))) {
            throw RespError.syntax();
        }
        List<String> names = databases
                .filter(database -> call.server().table(database) != null)
                .mapToObj(Databases::tableName)
                .toList();
        if (!names.isEmpty()) {
            throw call.after(call.server().store().catalog().flush(names), OK);
        }
        call.reply().ok();
    }

    private static void swap(Call call) {
        int first = call.arguments().smallInteger(1, "invalid first DB index");
        int second = call.arguments().smallInteger(2, "invalid second DB index");
        if (Databases.check(first) != Databases.check(second)) {
            call.requireTable(first);
            call.requireTable(second);
            Catalog catalog = call.server().store().catalog();
            throw call.after(catalog.swap(Databases.tableName(first), Databases.tableName(second)), OK);
        }
        call.reply().ok();
    }
}
