package io.ramjet.protocol.resp.family;

import io.ramjet.memory.NativeBuffer;
import io.ramjet.protocol.resp.command.Call;
import io.ramjet.protocol.resp.command.Handler;
import io.ramjet.protocol.resp.command.Server;
import io.ramjet.protocol.resp.command.Suspension;
import io.ramjet.protocol.resp.value.Glob;
import io.ramjet.protocol.resp.wire.ReplyWriter;
import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.RecordVisitor;
import io.ramjet.spi.store.StoreSession;
import io.ramjet.spi.store.Table;
import org.jspecify.annotations.Nullable;

/** A running KEYS or SCAN. It gathers keys off the heap, in slices between which other connections are served. */
final class KeyWalk implements Handler, RecordVisitor {
    // Work is counted in bytes matched, and a slice takes about a millisecond.
    private static final long SLICE_WORK = 512 << 10;
    private static final int WORK_PER_RECORD = 128;
    private static final int RECORDS_PER_STEP = 256;
    private static final int MAX_PAGE_BYTES = 16 << 20;

    private final Server server;
    private final boolean paged;
    private final long start;
    private final long wanted;
    private final @Nullable Glob pattern;
    private final @Nullable String type;
    private final NativeBuffer encoded = new NativeBuffer();
    private long tableId = -1;
    private long cursor;
    private long left;
    private int matches;
    private int heldBytes;
    private long work;

    private KeyWalk(Call call, boolean paged, long start, long wanted, @Nullable Glob pattern, @Nullable String type) {
        server = call.server();
        this.paged = paged;
        this.start = start;
        this.wanted = wanted;
        this.pattern = pattern;
        this.type = type;
    }

    static void everything(Call call, @Nullable Glob pattern) {
        new KeyWalk(call, false, StoreSession.SCAN_START, Long.MAX_VALUE, pattern, null).begin(call);
    }

    /** Looks at about {@code count} keys, and replies with a cursor. */
    static void page(Call call, long cursor, long count, @Nullable Glob pattern, @Nullable String type) {
        new KeyWalk(call, true, cursor, count, pattern, type).begin(call);
    }

    private void begin(Call call) {
        call.resumeWith(this);
        run(call);
    }

    @Override
    public void run(Call call) {
        Table table = call.table();
        if (table == null || table.id() != tableId) {
            // After a flush or a swap, what was gathered is no longer the database's.
            release();
            tableId = table == null ? -1 : table.id();
            cursor = table == null ? StoreSession.SCAN_START : start;
            left = wanted;
        }
        work = 0;
        while (table != null && step(call, table)) {
            if (work >= SLICE_WORK) {
                throw Suspension.briefly();
            }
        }
        ReplyWriter reply = call.reply();
        if (paged) {
            reply.array(2);
            reply.bulk(Long.toString(cursor));
        }
        reply.array(matches);
        if (matches > 0) {
            reply.encoded(encoded.address(), encoded.size());
        }
    }

    /** Returns whether there is more to look at. */
    private boolean step(Call call, Table table) {
        int limit = (int) Math.min(left, RECORDS_PER_STEP / (pattern == null ? 1 : pattern.cost()));
        call.check(call.store().scan(table, cursor, limit, this));
        cursor = call.store().cursor();
        left -= limit;
        work += (long) limit * WORK_PER_RECORD;
        server.hold(encoded.size() - heldBytes);
        heldBytes = encoded.size();
        return cursor != StoreSession.SCAN_START && left > 0 && !(paged && heldBytes >= MAX_PAGE_BYTES);
    }

    @Override
    public void visit(Key key, RecordView record) {
        work += (long) key.length() * (pattern == null ? 1 : pattern.cost());
        if ((type == null || type.equals(KeyCommands.typeOf(record)))
                && (pattern == null || pattern.matches(key.address(), key.length()))) {
            long to = encoded.reserve(key.length() + ReplyWriter.MAX_HEADER_BYTES);
            encoded.advance(ReplyWriter.encodeBulk(key.address(), key.length(), to));
            matches++;
        }
    }

    @Override
    public void release() {
        encoded.close();
        server.letGo(heldBytes);
        heldBytes = 0;
        matches = 0;
    }
}
