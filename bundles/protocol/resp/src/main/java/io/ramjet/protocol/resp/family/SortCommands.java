package io.ramjet.protocol.resp.family;

import io.ramjet.protocol.resp.command.Call;
import io.ramjet.protocol.resp.command.Family;
import io.ramjet.protocol.resp.command.KeySpec;
import io.ramjet.protocol.resp.command.Records;
import io.ramjet.protocol.resp.wire.Arguments;
import io.ramjet.protocol.resp.wire.RespError;
import java.util.List;

/** SORT, as far as it goes without collections: an absent key sorts to nothing, and a string is the wrong type. */
final class SortCommands {
    private static final String USAGE = " key:key [BY pattern:pattern] [LIMIT offset:integer count:integer]"
            + " [GET pattern:pattern]... [ASC|DESC] [ALPHA]";
    private static final KeySpec SOURCE = new KeySpec(1, 1, 1, List.of("RO", "access"));

    private SortCommands() {}

    static Family family() {
        Family family = new Family("generic", "@set @sortedset @list @dangerous");
        family.define("sort" + USAGE + " [STORE destination:key]", "Sorts a collection. An absent key is an empty one.")
                .arity(-2)
                .traits("write denyoom")
                .key(1, "RO access")
                .movableKeys(SortCommands::keys)
                .handler(SortCommands::sort);
        family.define("sort_ro" + USAGE, "Is SORT without STORE.")
                .arity(-2)
                .traits("readonly")
                .key(1, "RO access")
                .movableKeys(_ -> List.of(SOURCE))
                .handler(SortCommands::sort);
        return family;
    }

    private static List<KeySpec> keys(Arguments arguments) {
        int destination = destination(arguments, true);
        return destination == 0
                ? List.of(SOURCE)
                : List.of(SOURCE, new KeySpec(destination, destination, 1, List.of("OW", "update")));
    }

    private static void sort(Call call) {
        int destination = destination(call.arguments(), !call.command().readOnly());
        if (destination == 0) {
            call.atomically((_, records) -> {
                requireAbsent(records);
                call.reply().array(0);
            });
        } else {
            call.atomicallyWith(destination, call.client().database(), (_, records) -> {
                requireAbsent(records);
                records.remove(1);
                call.reply().integer(0);
            });
        }
    }

    private static void requireAbsent(Records records) {
        if (records.exists(0)) {
            throw RespError.wrongType();
        }
    }

    /** Checks the options, and returns the position of STORE's key, or zero. */
    private static int destination(Arguments arguments, boolean mayStore) {
        int destination = 0;
        for (int i = 2; i < arguments.count(); i++) {
            int left = arguments.count() - i - 1;
            if (arguments.is(i, "limit") && left >= 2) {
                arguments.integer(++i);
                arguments.integer(++i);
            } else if (mayStore && arguments.is(i, "store") && left >= 1) {
                destination = ++i;
            } else if ((arguments.is(i, "by") || arguments.is(i, "get")) && left >= 1) {
                i++;
            } else if (!arguments.is(i, "asc") && !arguments.is(i, "desc") && !arguments.is(i, "alpha")) {
                throw RespError.syntax();
            }
        }
        return destination;
    }
}
