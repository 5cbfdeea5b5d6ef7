package io.ramjet.transport.shm;

import io.ramjet.memory.Checksum;
import io.ramjet.memory.Memory;
import java.io.IOException;
import java.lang.invoke.VarHandle;

/**
 * One end's view of a connection's file: a ring that it writes, and one that it reads. The peer can change any byte at
 * any time, so this end keeps its own positions, checks what it loads, and hands on only a checked copy.
 *
 * <pre>
 * 0       u32 "RJSM", u32 version
 * 1024    the caller's words, 128 bytes apart so that no two share a pair of cache lines:
 *           +0    u64 bytes that it has written
 *           +128  u64 bytes that it has read, which may lag by a quarter of a ring
 *           +256  u64 AWAKE while it polls; anything else asks for the doorbell
 * 2048    the listener's words
 * 4096    the ring that the caller writes, of 256 KiB
 * 266240  the ring that the listener writes
 *
 * A frame starts at a multiple of 64, and never wraps:
 * 0       u32 length, from 1 to 32 KiB
 * 4       u32 CRC32C of the bytes, xor the frame's position in the stream divided by 64
 * 8       the bytes
 * </pre>
 */
final class Rings implements AutoCloseable {
    /** In place of a number of bytes: the file holds what no peer would write. */
    static final int CORRUPT = -1;

    static final int RING_BYTES = 256 << 10;
    static final int FIRST_RING = 4096;
    static final int FILE_BYTES = FIRST_RING + 2 * RING_BYTES;
    static final int MAX_FRAME_BYTES = 32 << 10;
    static final int CALLER_WORDS = 1024;
    static final int LISTENER_WORDS = 2048;
    static final int WRITTEN = 0;
    static final int READ = 128;

    private static final int STATE = 256;
    private static final long HEADER = (long) Greeting.VERSION << Integer.SIZE | Greeting.MAGIC;
    private static final long AWAKE = 0x6b_61_77_61_4d_53_4a_52L;
    private static final int LINE = 64;
    private static final int FRAME_HEADER = 8;

    private final Checksum checksum;
    private final long base;
    private final long ownWords;
    private final long peerWords;
    private final long outgoing;
    private final long incoming;
    private long written;
    private long peerRead;
    private long read;
    private long readReported;

    private Rings(long base, boolean caller, Checksum checksum) {
        this.base = base;
        this.checksum = checksum;
        ownWords = base + (caller ? CALLER_WORDS : LISTENER_WORDS);
        peerWords = base + (caller ? LISTENER_WORDS : CALLER_WORDS);
        outgoing = base + FIRST_RING + (caller ? 0 : RING_BYTES);
        incoming = base + FIRST_RING + (caller ? RING_BYTES : 0);
    }

    static SealedFile newFile() throws IOException {
        return SealedFile.create("ramjet-rings", FILE_BYTES);
    }

    /** Whether a peer's file is safe to map. */
    static boolean fits(SealedFile file) {
        return file.sureBytes() == FILE_BYTES;
    }

    static Rings ofCaller(SealedFile file, Checksum checksum) throws IOException {
        long base = file.mapForWriting(FILE_BYTES);
        Memory.putLong(base, HEADER);
        return new Rings(base, true, checksum);
    }

    static Rings ofListener(SealedFile file, Checksum checksum) throws IOException {
        return new Rings(file.mapForWriting(FILE_BYTES), false, checksum);
    }

    boolean hasHeader() {
        return Memory.getLong(base) == HEADER;
    }

    /** How many bytes the next frame can hold, which is none if the ring is full, or {@link #CORRUPT}. */
    int room() {
        if (written - peerRead == RING_BYTES) {
            long reported = Memory.getLongAcquire(peerWords + READ);
            if (!isSpan(reported - peerRead)) {
                return CORRUPT;
            }
            peerRead = reported;
        }
        int free = Math.min(RING_BYTES - (int) (written - peerRead), RING_BYTES - offset(written));
        return Math.clamp(free - FRAME_HEADER, 0, MAX_FRAME_BYTES);
    }

    /** Where the next frame's bytes go. */
    long payload() {
        return outgoing + offset(written) + FRAME_HEADER;
    }

    /** Shows the peer the frame at {@link #payload}, whose bytes are also at {@code source}. */
    void commit(long source, int length) {
        Memory.putLong(outgoing + offset(written), header(source, length, written));
        written += span(length);
        Memory.putLongRelease(ownWords + WRITTEN, written);
    }

    boolean hasInput() {
        return Memory.getLongAcquire(peerWords + WRITTEN) != read;
    }

    /** Copies the bytes of whole frames to a buffer that any frame fits, and returns how many or {@link #CORRUPT}. */
    int take(long to, int capacity) {
        long end = Memory.getLongAcquire(peerWords + WRITTEN);
        if (!isSpan(end - read)) {
            return CORRUPT;
        }
        int done = 0;
        while (read != end) {
            long frame = incoming + offset(read);
            long header = Memory.getLong(frame);
            int length = (int) header;
            if (length < 1
                    || length > MAX_FRAME_BYTES
                    || span(length) > Math.min(end - read, RING_BYTES - offset(read))) {
                return CORRUPT;
            }
            if (length > capacity - done) {
                break;
            }
            Memory.copy(frame + FRAME_HEADER, to + done, length);
            if (header != header(to + done, length, read)) {
                return CORRUPT;
            }
            read += span(length);
            done += length;
        }
        return done;
    }

    /**
     * Tells the peer how much was taken, if that is worth a cache miss, and returns whether it did. A writer waits only
     * on a full ring, and then more than a quarter of it is still to be taken.
     */
    boolean reportProgress() {
        if (read - readReported < RING_BYTES / 4) {
            return false;
        }
        readReported = read;
        Memory.putLongRelease(ownWords + READ, read);
        return true;
    }

    void markAwake() {
        Memory.putLongRelease(ownWords + STATE, AWAKE);
    }

    /** Asks for the doorbell. The caller then looks for work once more, since the peer may have missed the request. */
    void markAsleep() {
        Memory.putLongRelease(ownWords + STATE, 0);
        VarHandle.fullFence();
    }

    /** Whether the peer needs its doorbell to see what this end has stored. It is true once for each sleep. */
    boolean takeBellRequest() {
        VarHandle.fullFence();
        if (Memory.getLongAcquire(peerWords + STATE) == AWAKE) {
            return false;
        }
        Memory.putLongRelease(peerWords + STATE, AWAKE);
        return true;
    }

    @Override
    public void close() {
        SealedFile.unmap(base, FILE_BYTES);
    }

    private long header(long bytes, int length, long position) {
        return (long) (checksum.of(bytes, length) ^ (int) (position / LINE)) << Integer.SIZE | length;
    }

    private static boolean isSpan(long bytes) {
        return bytes >= 0 && bytes <= RING_BYTES && bytes % LINE == 0;
    }

    private static int offset(long position) {
        return (int) position & (RING_BYTES - 1);
    }

    private static int span(int length) {
        return (FRAME_HEADER + length + LINE - 1) & -LINE;
    }
}
