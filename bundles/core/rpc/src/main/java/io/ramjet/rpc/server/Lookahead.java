package io.ramjet.rpc.server;

import io.ramjet.api.Limits;
import io.ramjet.memory.Memory;
import io.ramjet.rpc.ChangeLayout;
import io.ramjet.rpc.Frame;
import io.ramjet.rpc.KeyLayout;
import io.ramjet.rpc.Opcode;
import io.ramjet.spi.Key;
import io.ramjet.spi.protocol.Batch;
import io.ramjet.spi.store.StoreSession;
import io.ramjet.spi.store.Table;
import java.util.Arrays;

/**
 * Hashes the keys of a run of single-key requests on one table and prefetches them together, so that their cache misses
 * overlap. It only peeks: a frame is checked when its turn comes.
 */
final class Lookahead {
    private static final int MAX_KEYS = 32;
    // Every single-key request has the key's length straight after the table id.
    private static final int KEY_LENGTH = Frame.HEADER_BYTES + Frame.TABLE_ID_BYTES;

    private final Key[] keys = new Key[MAX_KEYS];
    private final long[] frames = new long[MAX_KEYS];
    private int next;
    private int count;

    Lookahead() {
        Arrays.setAll(keys, i -> new Key());
    }

    /** Forgets the keys, whose addresses hold for one batch. */
    void clear() {
        next = 0;
        count = 0;
    }

    /** The bound key of a single-key frame that is whole and sound. */
    Key key(Batch batch, Table table, long frame) {
        if (next == count || frames[next] != frame) {
            fill(batch, table, frame);
        }
        return keys[next++];
    }

    private void fill(Batch batch, Table table, long first) {
        StoreSession store = batch.store();
        long end = batch.address() + batch.length();
        clear();
        long frame = first;
        while (count < MAX_KEYS && end - frame >= KEY_LENGTH + Integer.BYTES) {
            long frameBytes = Frame.HEADER_BYTES + Frame.bodyLength(frame);
            int keyOffset = keyOffset(Frame.type(frame));
            int keyLength = Memory.getInt(frame + KEY_LENGTH);
            if (keyOffset < 0
                    || frameBytes > end - frame
                    || Frame.tableId(frame) != Frame.tableId(first)
                    || keyLength < 0
                    || keyLength > Math.min(Limits.MAX_KEY_BYTES, frameBytes - keyOffset)) {
                break;
            }
            store.bind(keys[count], frame + keyOffset, keyLength);
            frames[count++] = frame;
            frame += frameBytes;
        }
        if (count > 1) {
            store.prefetch(table, keys, count);
        }
    }

    private static int keyOffset(int type) {
        if (type == Opcode.READ.code() || type == Opcode.INCREMENT.code()) {
            return KEY_LENGTH + KeyLayout.FIXED_BYTES;
        }
        return type == Opcode.CHANGE.code() ? KEY_LENGTH + ChangeLayout.FIXED_BYTES : -1;
    }
}
