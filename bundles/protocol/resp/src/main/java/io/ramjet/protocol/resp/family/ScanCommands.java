package io.ramjet.protocol.resp.family;

import io.ramjet.protocol.resp.command.Call;
import io.ramjet.protocol.resp.command.Family;
import io.ramjet.protocol.resp.wire.Arguments;
import io.ramjet.protocol.resp.wire.RespError;
import java.math.BigInteger;
import java.util.Locale;
import java.util.regex.Pattern;

/** The commands that look through a database's keys. */
final class ScanCommands {
    private static final int DEFAULT_COUNT = 10;
    private static final Pattern CURSOR = Pattern.compile("[+-]?\\d++");

    private ScanCommands() {}

    static Family family() {
        Family family = new Family("generic", "@keyspace readonly");
        family.define(
                        "scan cursor:integer [MATCH pattern:pattern] [COUNT count:integer] [TYPE type]",
                        "Returns some keys, and the cursor from which to go on.")
                .arity(-2)
                .traits("nondeterministic_output request_policy:special")
                .handler(ScanCommands::scan);
        family.define("keys pattern:pattern", "Returns every key that matches a pattern.")
                .arity(2)
                .traits("@dangerous request_policy:all_shards nondeterministic_output_order")
                .handler(call -> KeyWalk.everything(call, call.arguments().text(1)));
        family.define("randomkey", "Returns a key at random.")
                .traits("request_policy:all_shards nondeterministic_output")
                .handler(KeyWalk::random);
        return family;
    }

    private static void scan(Call call) {
        Arguments arguments = call.arguments();
        long cursor = cursor(arguments);
        long count = DEFAULT_COUNT;
        String pattern = "*";
        String type = null;
        for (int i = 2; i < arguments.count(); i += 2) {
            if (i + 1 == arguments.count()) {
                throw RespError.syntax();
            } else if (arguments.is(i, "count")) {
                count = arguments.integer(i + 1);
            } else if (arguments.is(i, "match")) {
                pattern = arguments.text(i + 1);
            } else if (arguments.is(i, "type")) {
                type = arguments.quote(i + 1).toLowerCase(Locale.ROOT);
            } else {
                throw RespError.syntax();
            }
            if (count < 1) {
                throw RespError.syntax();
            }
        }
        KeyWalk.page(call, cursor, count, KeyGatherer.Filter.of(pattern, type));
    }

    /** Like Redis, takes any 64-bit number for a cursor. */
    private static long cursor(Arguments arguments) {
        String text = arguments.length(1) == 0 ? "0" : arguments.quote(1);
        if (!CURSOR.matcher(text).matches() || new BigInteger(text).abs().bitLength() > Long.SIZE) {
            throw RespError.of("invalid cursor");
        }
        return new BigInteger(text).longValue() & (KeyWalk.CURSORS - 1);
    }
}
