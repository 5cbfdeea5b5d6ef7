package io.ramjet.engine.mica;

import io.ramjet.memory.Memory;
import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A share of the slots of all tables, and the changes to it. The caller holds the lock. A method that answers false or
 * 0 found no memory, and has changed no record.
 */
final class Partition {
    final SpinLock lock = new SpinLock();

    private final Parts parts;
    private final int number;
    private final Geometry geometry;
    private final Buckets buckets;
    private final Fits fits;
    private final RecordSpace space;
    private final IndexShaper index;
    private final @Nullable CircularLog log;
    private final @Nullable Sweeper sweeper;
    private final boolean versioned;
    private final long useFlag;
    private long updatedInPlace;
    private long displaced;

    Partition(Parts parts, int number, Fits fits, @Nullable CircularLog log) {
        this.parts = parts;
        this.number = number;
        this.fits = fits;
        this.log = log;
        geometry = parts.geometry;
        buckets = parts.buckets;
        space = log == null ? fits : log;
        index = new IndexShaper(buckets, fits, parts.blobs, geometry);
        sweeper = log == null ? null : new Sweeper(parts, this, log);
        versioned = parts.isVersioned();
        useFlag = parts.useFlag();
    }

    Sweeper sweeper() {
        return Objects.requireNonNull(sweeper, "a store has no log");
    }

    /** Takes a step against the garbage in a cache's log, and returns whether there was need. */
    boolean tidy() {
        return sweeper != null && sweeper.tidy();
    }

    /** Starts or ends a change that readers must not see half done. */
    void advance(long slot) {
        if (versioned) {
            Slots.advance(slot);
        }
    }

    /** The place of a key, or 0. */
    long find(MicaTable table, Key key) {
        long slot = table.slot(key.slot());
        return slot == 0 ? 0 : buckets.find(slot, key);
    }

    boolean put(MicaTable table, Key key, RecordView record) {
        tidy();
        long place = find(table, key);
        if (place == 0) {
            return parts.account.admits(chargeOfNew(table, key, record)) && insert(table, key, record, 0) != 0;
        }
        long slot = table.slot(key.slot());
        long old = buckets.recordAt(place);
        int shape = Records.shapeFor(key.length(), record, geometry.inlineBytes());
        if (shape == Records.shape(old) && !Records.isExternal(shape)) {
            advance(slot);
            Records.write(old, shape, key, record, 0);
            advance(slot);
            noteUpdate(place);
            return true;
        }
        return parts.account.admits(charge(key, record) - charge(old)) && reshape(table, place, shape, key, record);
    }

    /** Stores a record under a new entry with these flags, and returns its address. */
    long insert(MicaTable table, Key key, RecordView record, long flags) {
        long slot = open(table, key.slot());
        long stored = slot == 0 ? 0 : store(table, key, record);
        if (stored == 0) {
            return 0;
        }
        advance(slot);
        boolean added = index.prepare(slot, log == null) && link(table, slot, buckets.entry(key.hash(), stored, flags));
        if (added) {
            count(slot, stored, 1);
        } else {
            free(stored);
        }
        advance(slot);
        return added ? stored : 0;
    }

    /** Lets a hidden record take the place of its key's, if there is one. */
    void reveal(MicaTable table, Key key, long record) {
        long slot = table.slot(key.slot());
        long old = buckets.find(slot, key);
        advance(slot);
        if (old != 0) {
            unlink(slot, old);
        }
        Memory.putLong(
                buckets.placeOf(slot, key.hash(), record), buckets.entry(key.hash(), record, old == 0 ? 0 : useFlag));
        advance(slot);
    }

    boolean remove(MicaTable table, Key key) {
        long place = find(table, key);
        if (place != 0) {
            remove(table.slot(key.slot()), place);
        }
        return place != 0;
    }

    void remove(long slot, long place) {
        advance(slot);
        unlink(slot, place);
        advance(slot);
    }

    /** Removes all of a slot's records. */
    void clear(long slot) {
        advance(slot);
        for (int main = 0; main < Slots.buckets(slot); main++) {
            long bucket = Slots.root(slot) + (long) main * Buckets.BYTES;
            for (; bucket != 0; bucket = Buckets.next(bucket)) {
                long end = Buckets.end(bucket);
                for (long place = Buckets.firstPlace(bucket); place < end; place += Long.BYTES) {
                    discard(slot, buckets.recordAt(place));
                }
            }
        }
        index.discard(slot);
        advance(slot);
    }

    /** Frees a group of empty slots. */
    void freeGroup(long group) {
        fits.free(group);
        parts.account.add(number, -Geometry.GROUP_CHARGE);
    }

    /** What a record would add to the charges, with its slot and its group if it is their first. */
    long chargeOfNew(MicaTable table, Key key, RecordView record) {
        long slot = table.slot(key.slot());
        return charge(key, record)
                + (slot == 0 ? Geometry.GROUP_CHARGE : 0)
                + (slot == 0 || Slots.count(slot) == 0 ? Geometry.SLOT_CHARGE : 0);
    }

    long charge(Key key, RecordView record) {
        int shape = Records.shapeFor(key.length(), record, geometry.inlineBytes());
        long blobBytes = Records.isExternal(shape) ? geometry.blobBytes((long) key.length() + record.valueLength()) : 0;
        return geometry.charge(Records.size(shape), blobBytes);
    }

    long charge(long record) {
        int shape = Records.shape(record);
        return geometry.charge(
                Records.size(shape), Records.isExternal(shape) ? Blobs.bytes(Records.blob(record, shape)) : 0);
    }

    void report(Map<String, Long> counters) {
        counters.merge("updates_in_place", updatedInPlace, Long::sum);
        counters.merge("spare_buckets", index.spares(), Long::sum);
        if (sweeper != null) {
            counters.merge("displaced_records", displaced, Long::sum);
            sweeper.report(counters);
        }
    }

    // Overwrites a record with one of another shape: in place if it fits, and neither has a blob.
    private boolean reshape(MicaTable table, long place, int shape, Key key, RecordView record) {
        long slot = table.slot(key.slot());
        long old = buckets.recordAt(place);
        boolean fitting = !Records.isExternal(shape | Records.shape(old)) && space.fits(old, Records.size(shape));
        long stored = fitting && space.suits(old, Records.size(shape)) ? 0 : store(table, key, record);
        if (stored == 0 && !fitting) {
            return false;
        }
        advance(slot);
        if (stored == 0) {
            count(slot, old, -1);
            space.resize(old, Records.size(shape));
            Records.write(old, shape, key, record, 0);
            noteUpdate(place);
        } else {
            Memory.putLong(place, buckets.entry(key.hash(), stored, 0));
            discard(slot, old);
        }
        count(slot, buckets.recordAt(place), 1);
        advance(slot);
        return true;
    }

    private void noteUpdate(long place) {
        updatedInPlace++;
        if (useFlag != 0) {
            Memory.putLong(place, Memory.getLong(place) | useFlag);
        }
    }

    private long open(MicaTable table, int slot) {
        if (table.slot(slot) == 0) {
            long group = fits.allocate(Slots.GROUP_BYTES);
            if (group != 0) {
                Memory.fill(group, Slots.GROUP_BYTES, (byte) 0);
                parts.account.add(number, Geometry.GROUP_CHARGE);
                table.setGroup(slot, group);
            }
        }
        return table.slot(slot);
    }

    private long store(MicaTable table, Key key, RecordView record) {
        int shape = Records.shapeFor(key.length(), record, geometry.inlineBytes());
        long blob = Records.isExternal(shape) ? parts.blobs.allocate((long) key.length() + record.valueLength()) : 0;
        if (Records.isExternal(shape) && blob == 0) {
            return 0;
        }
        long stored = space.allocate(Records.size(shape), table.number(), key.slot());
        if (stored != 0) {
            Records.write(stored, shape, key, record, blob);
        } else if (blob != 0) {
            parts.blobs.free(blob);
        }
        return stored;
    }

    // The index of a full cache is lossy: a new entry takes the place of the oldest in its bucket.
    private boolean link(MicaTable table, long slot, long entry) {
        long home = buckets.home(slot, entry);
        if (index.add(home, entry, false)) {
            return true;
        }
        if (log == null || (entry & Buckets.HIDDEN) != 0 || !parts.arena.isTight()) {
            return index.add(home, entry, true);
        }
        long victim = oldest(home, log);
        table.onEvicting(buckets.recordAt(victim));
        discard(slot, buckets.recordAt(victim));
        Memory.putLong(victim, entry);
        displaced++;
        return true;
    }

    // A record that was used counts as younger than all that were not.
    private long oldest(long bucket, CircularLog order) {
        long victim = 0;
        long earliest = Long.MAX_VALUE;
        for (long place = Buckets.firstPlace(bucket); place < bucket + Buckets.BYTES; place += Long.BYTES) {
            long entry = Memory.getLong(place);
            long arrival = order.arrival(buckets.record(entry)) + ((entry & Buckets.USED) << (Long.SIZE - 2));
            if (arrival < earliest) {
                victim = place;
                earliest = arrival;
            }
        }
        return victim;
    }

    private void unlink(long slot, long place) {
        discard(slot, buckets.recordAt(place));
        index.remove(slot, place);
    }

    private void discard(long slot, long record) {
        count(slot, record, -1);
        free(record);
    }

    private void free(long record) {
        long blob = Records.blob(record, Records.shape(record));
        space.free(record);
        if (blob != 0) {
            parts.blobs.free(blob);
        }
    }

    private void count(long slot, long record, int sign) {
        int shape = Records.shape(record);
        long payloadBytes = (long) Records.keyLength(record, shape) + Records.valueLength(record, shape);
        boolean alone = Slots.count(slot) == (sign > 0 ? 0 : 1);
        long charge = sign * (charge(record) + (alone ? Geometry.SLOT_CHARGE : 0));
        Slots.add(slot, sign, Records.isExpiring(shape) ? sign : 0, sign * payloadBytes, charge);
        parts.account.add(number, charge);
    }
}
