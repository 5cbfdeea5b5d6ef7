package io.ramjet.protocol.resp.family;

import io.ramjet.protocol.resp.command.Call;
import io.ramjet.protocol.resp.command.Family;
import io.ramjet.protocol.resp.command.Suspension;
import io.ramjet.protocol.resp.value.Glob;
import io.ramjet.protocol.resp.wire.Arguments;
import io.ramjet.protocol.resp.wire.Ascii;
import io.ramjet.protocol.resp.wire.RespError;
import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.RecordVisitor;
import io.ramjet.spi.store.StoreSession;
import io.ramjet.spi.store.Table;
import java.math.BigInteger;
import java.util.Locale;
import java.util.concurrent.ThreadLocalRandom;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The commands that look through a database's keys. */
final class ScanCommands {
    private static final int DEFAULT_COUNT = 10;
    private static final long CURSORS = 1L << 46;
    private static final int SAMPLED_KEYS = 16;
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
                .handler(call -> KeyWalk.everything(call, glob(call, 1)));
        family.define("randomkey", "Returns a key at random.")
                .traits("request_policy:all_shards nondeterministic_output")
                .handler(ScanCommands::random);
        return family;
    }

    private static void scan(Call call) {
        Arguments arguments = call.arguments();
        long cursor = cursor(arguments);
        long count = DEFAULT_COUNT;
        Glob pattern = null;
        String type = null;
        for (int i = 2; i < arguments.count(); i += 2) {
            if (i + 1 == arguments.count()) {
                throw RespError.syntax();
            } else if (arguments.is(i, "count")) {
                count = arguments.integer(i + 1);
            } else if (arguments.is(i, "match")) {
                pattern = glob(call, i + 1);
            } else if (arguments.is(i, "type")) {
                type = arguments.quote(i + 1).toLowerCase(Locale.ROOT);
            } else {
                throw RespError.syntax();
            }
            if (count < 1) {
                throw RespError.syntax();
            }
        }
        KeyWalk.page(call, cursor, count, pattern, type);
    }

    /** Like Redis, takes any 64-bit number for a cursor. */
    private static long cursor(Arguments arguments) {
        String text = arguments.length(1) == 0 ? "0" : arguments.quote(1);
        if (!CURSOR.matcher(text).matches() || new BigInteger(text).abs().bitLength() > Long.SIZE) {
            throw RespError.of("invalid cursor");
        }
        return new BigInteger(text).longValue() & (CURSORS - 1);
    }

    private static @Nullable Glob glob(Call call, int position) {
        return call.arguments().is(position, "*")
                ? null
                : new Glob(call.arguments().text(position));
    }

    /** Picks among a few keys that follow a random place, so that a key after a short gap gets its turn too. */
    private static void random(Call call) {
        Table table = call.table();
        if (table == null) {
            call.reply().nil();
            return;
        }
        StoreSession store = call.store();
        Sample sample = new Sample();
        call.check(store.scan(table, ThreadLocalRandom.current().nextLong(CURSORS), SAMPLED_KEYS, sample));
        boolean sawAll = false;
        if (store.cursor() == StoreSession.SCAN_START) {
            call.check(store.scan(table, StoreSession.SCAN_START, SAMPLED_KEYS, sample));
            sawAll = store.cursor() == StoreSession.SCAN_START;
        }
        if (sample.chosen != null) {
            call.reply().bulk(sample.chosen);
        } else if (sawAll) {
            call.reply().nil();
        } else {
            // All that the scans met had expired, and is gone now.
            throw Suspension.briefly();
        }
    }

    private static final class Sample implements RecordVisitor {
        private int seen;
        private @Nullable String chosen;

        @Override
        public void visit(Key key, RecordView record) {
            if (ThreadLocalRandom.current().nextInt(++seen) == 0) {
                chosen = Ascii.text(key.address(), key.length());
            }
        }
    }
}
