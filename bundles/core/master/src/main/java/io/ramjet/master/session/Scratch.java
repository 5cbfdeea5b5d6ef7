package io.ramjet.master.session;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.Limits;
import io.ramjet.api.RamjetException;
import io.ramjet.memory.Memory;
import io.ramjet.memory.NativeBuffer;
import java.util.ArrayList;
import java.util.List;

/** Off-heap memory for one operation at a time, whose pieces never move. */
final class Scratch implements AutoCloseable {
    private static final int BLOCK_BYTES = 64 << 10;
    private static final long MAX_BYTES = 2L * Limits.MAX_OPERATION_BYTES;

    private final NativeBuffer first = new NativeBuffer();
    private final List<NativeBuffer> more = new ArrayList<>();
    private long totalBytes;

    long take(int bytes) {
        totalBytes += bytes;
        if (bytes < 0 || totalBytes > MAX_BYTES) {
            throw new RamjetException(
                    ErrorCode.TOO_LARGE, "an operation builds at most " + (MAX_BYTES >> 20) + " MiB of values");
        }
        if (first.capacity() == 0) {
            first.reserve(BLOCK_BYTES);
        }
        NativeBuffer block = more.isEmpty() ? first : more.getLast();
        if (bytes > block.capacity() - block.size()) {
            block = new NativeBuffer();
            block.reserve(Math.max(bytes, BLOCK_BYTES));
            more.add(block);
        }
        long address = block.reserve(bytes);
        block.advance(bytes);
        return address;
    }

    long copyOf(byte[] bytes) {
        long address = take(bytes.length);
        Memory.copy(bytes, 0, address, bytes.length);
        return address;
    }

    void clear() {
        totalBytes = 0;
        first.truncate(0);
        while (!more.isEmpty()) {
            more.removeLast().close();
        }
    }

    @Override
    public void close() {
        clear();
        first.close();
    }
}
