package io.ramjet.pmem.table;

import io.ramjet.pmem.Region;
import io.ramjet.spi.engine.EngineContext;
import io.ramjet.spi.engine.EngineTable;
import io.ramjet.spi.engine.WriteResult;
import java.util.List;
import java.util.Map;

/**
 * All the containers of one region, with one pending transaction. Any thread may call it.
 *
 * <p>Every put, removal, drop and {@link #setWord} joins the pending transaction and is visible at once. {@link
 * #commit} makes all that is pending durable. The tables also commit by themselves, when the log fills, space is short
 * or writes pause, so a crash leaves some cut of the history that is no older than the last commit.
 *
 * <p>Space is admitted by charges, which depend on the data and not on its history. An owner that acknowledges a write
 * before it gets here calls {@link #reserve} first, later {@link TableSession#putReserved}, and then {@link
 * #unreserve}.
 */
public final class PersistentTables implements AutoCloseable {
    /** The version of the layout, for {@link io.ramjet.pmem.RegionSource#open}. */
    public static final int FORMAT = 1;

    /** How many words the owner can commit along with records. */
    public static final int WORDS = 256;

    private final Parts parts;

    private PersistentTables(Parts parts) {
        this.parts = parts;
    }

    /**
     * Opens the tables of a region, or formats one that is blank. It replays the log and reads no record. The region
     * stays the caller's, to be closed after the tables.
     *
     * @param reservedBytes how much of a blank region to set aside for the owner; a formatted one keeps what it has
     * @param sizeSetting the setting that messages name when the region is too small, such as {@code metradb.size}
     * @throws io.ramjet.api.RamjetException that names the region, before anything is written, if it is damaged or too
     *     small
     */
    public static PersistentTables open(Region region, EngineContext context, long reservedBytes, String sizeSetting) {
        return new PersistentTables(Parts.open(region, context, reservedBytes, sizeSetting));
    }

    /** Where the owner's part of the region starts. It is aligned to 4 KiB, has its disk space, and starts as zeros. */
    public long reservedOffset() {
        return parts.layout.reservedOffset();
    }

    public long reservedBytes() {
        return parts.layout.reservedBytes();
    }

    /** The ids of the containers that the region held when it was opened. */
    public List<Long> inherited() {
        return parts.directory.inherited();
    }

    /** Opens an inherited container or a new one, which takes no space until its first put. An id is opened once. */
    public EngineTable container(long id) {
        synchronized (parts.lock) {
            return parts.directory.open(id);
        }
    }

    public TableSession openSession() {
        return new TableSession(parts);
    }

    /**
     * Returns when all changes that ended before this call are durable. It takes two barriers, or none if nothing is
     * pending, and two more when the log has to be emptied. Reads and writes go on meanwhile. Call it outside a
     * session.
     *
     * @throws io.ramjet.api.RamjetException if the device has failed
     */
    public void commit() {
        parts.committer.commit();
    }

    /** One of the owner's {@link #WORDS} words, with pending changes. They start as zeros. */
    public long word(int index) {
        return parts.words.load(Layout.ownerWord(index));
    }

    /** Changes a word in the pending transaction. If that survives a crash, so has every change that ended before. */
    public void setWord(int index, long value) {
        synchronized (parts.lock) {
            parts.words.makeRoom(1);
            parts.words.store(Layout.ownerWord(index), value);
        }
    }

    /** What a record is charged, with its share of the index. See also {@link TableSession#chargeOf}. */
    public long chargeOf(int keyLength, int valueLength) {
        return parts.account.chargeOf(Records.bytes(keyLength, valueLength));
    }

    /** About what so many records, with so many bytes of keys and values in all, would be charged. */
    public long bytesFor(long records, long payloadBytes) {
        return parts.account.estimate(records, payloadBytes);
    }

    /** The charges of all that is stored, pending changes included. */
    public long liveBytes() {
        return parts.account.liveBytes();
    }

    /** The most that all charges may come to. */
    public long limitBytes() {
        return parts.account.limitBytes();
    }

    /** What can still be charged or reserved. */
    public long roomBytes() {
        return parts.account.roomBytes();
    }

    /**
     * Sets room aside, without blocking. The answer is {@code RETRY} while disk space is being got; wait for {@link
     * TableSession#room} then. Reservations end with the process.
     */
    public WriteResult reserve(long bytes) {
        return parts.account.reserve(bytes);
    }

    public void unreserve(long bytes) {
        parts.account.unreserve(bytes);
    }

    /** After {@link WriteResult#FULL}: what is full, and what to do. */
    public String fullCause() {
        return parts.account.fullCause();
    }

    /** Counters for people to read. */
    public Map<String, Long> statistics() {
        return parts.statistics();
    }

    /** Commits, empties the log and frees all DRAM. Every session is closed by then. A failed device is left alone. */
    @Override
    public void close() {
        parts.close();
    }
}
