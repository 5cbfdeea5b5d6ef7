package io.ramjet.rpc;

import io.ramjet.api.StoredRecord;
import io.ramjet.memory.KeySlots;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/**
 * A key, and the requests that carry little else. An instance is a flyweight over the key that it last read.
 *
 * <pre>
 * key          u32 length | bytes
 * READ         route | key                 ->  a record ({@link RecordLayout})
 * INCREMENT    route | key | i64 amount    ->  i64 sum
 * MULTI_READ   route | key ...             ->  a record for each key
 * </pre>
 */
public final class KeyLayout {
    public static final int FIXED_BYTES = 4;

    private long address;
    private int length;

    public void read(BodyReader body) {
        length = Sizes.key(body.u32());
        address = body.take(length);
    }

    public long address() {
        return address;
    }

    public int length() {
        return length;
    }

    public static Request<Optional<StoredRecord>> readRequest(byte[] key) {
        ByteBuffer frame = Request.room(FIXED_BYTES + Sizes.key(key.length));
        byte[] kept = key.clone();
        return Request.ofOneKey(Opcode.READ, put(frame, kept), body -> RecordLayout.read(body, kept));
    }

    public static Request<Long> incrementRequest(byte[] key, long amount) {
        ByteBuffer frame = Request.room(FIXED_BYTES + Sizes.key(key.length) + Long.BYTES);
        return Request.ofOneKey(Opcode.INCREMENT, put(frame, key).putLong(amount), BodyReader::i64);
    }

    public static Request<List<Optional<StoredRecord>>> multiReadRequest(List<byte[]> keys) {
        int fixedBytes = FIXED_BYTES * Sizes.operationKeys(keys.size());
        long keyBytes = keys.stream().mapToLong(key -> Sizes.key(key.length)).sum();
        ByteBuffer frame = Request.room(fixedBytes + Sizes.operationBytes(keyBytes));
        List<byte[]> kept = keys.stream().map(byte[]::clone).toList();
        kept.forEach(key -> put(frame, key));
        int[] slots = kept.stream().mapToInt(KeySlots::of).toArray();
        return Request.of(Opcode.MULTI_READ, frame, new Request.Spread<>(slots, kept, Function.identity()), body -> {
            List<Optional<StoredRecord>> records = new ArrayList<>(kept.size());
            kept.forEach(key -> records.add(RecordLayout.read(body, key)));
            return Collections.unmodifiableList(records);
        });
    }

    private static ByteBuffer put(ByteBuffer frame, byte[] key) {
        return frame.putInt(key.length).put(key);
    }
}
