package io.ramjet.engine.log;

import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.engine.WriteResult;

/** A session's single writes, and the steps that batches share with them. */
final class RecordWriter implements AutoCloseable {
    private final Log log;
    private final Geometry geometry;
    private final SlotIndex index;
    private final Head head;
    private final IndexSpace space;
    private final LiveAccount.Tab tab;
    private boolean active;
    private long removals;

    RecordWriter(Log log) {
        this.log = log;
        geometry = log.geometry;
        index = log.index;
        head = log.openHead(Head.Role.RECORDS);
        space = new IndexSpace(log, log.indexHead);
        tab = log.account.openTab();
    }

    WriteResult put(LogTable table, Key key, RecordView record) {
        begin();
        long slot = table.slot(key.slot());
        if (slot == 0) {
            WriteResult opened = openSlot(table, key.slot());
            if (opened != WriteResult.APPLIED) {
                return opened;
            }
            slot = table.slot(key.slot());
        }
        Slots.lockAsWriter(slot);
        try {
            long old = index.find(slot, key);
            return old == 0 ? create(table, slot, key, record) : overwrite(table, slot, key, record, old);
        } finally {
            Slots.unlock(slot);
        }
    }

    boolean remove(LogTable table, Key key) {
        long slot = table.slot(key.slot());
        if (slot == 0) {
            return false;
        }
        begin();
        Slots.lockAsWriter(slot);
        try {
            long old = index.find(slot, key);
            if (old != 0) {
                long charge = geometry.charge(old) + Geometry.KEY_CHARGE;
                unlink(slot, key.hash(), old);
                tab.refund(charge);
            }
            return old != 0;
        } finally {
            Slots.unlock(slot);
        }
    }

    /** Gives up the head and the credit until the next write. */
    void rest() {
        if (active) {
            active = false;
            head.park();
            tab.settle();
            log.bell.noteChanges(removals);
            removals = 0;
        }
    }

    @Override
    public void close() {
        rest();
        head.sealIf(_ -> true);
        log.heads.remove(head);
        tab.close();
        log.bell.noteChanges(0);
    }

    void begin() {
        active = true;
    }

    /** Makes the group of a slot that has none. */
    WriteResult openSlot(LogTable table, int slotNumber) {
        // The monitor keeps two writers of one group from both being charged for it.
        synchronized (table) {
            if (table.slot(slotNumber) != 0) {
                return WriteResult.APPLIED;
            }
            if (!tab.charge(Slots.GROUP_BYTES)) {
                return refuse(Slots.GROUP_BYTES);
            }
            if (table.addGroup(slotNumber)) {
                return WriteResult.APPLIED;
            }
        }
        tab.refund(Slots.GROUP_BYTES);
        return awaitMemory(0);
    }

    LiveAccount.Tab tab() {
        return tab;
    }

    IndexSpace space() {
        return space;
    }

    /** Writes a record to the log and returns its address, or zero if memory is short. */
    long append(LogTable table, Key key, RecordView record) {
        int payloadBytes = key.length() + record.valueLength();
        long form = Records.form(key.length(), record, geometry.inlineBytes());
        long blob = 0;
        if (Records.isExternal(form)) {
            blob = log.pool.takeBlob(payloadBytes);
            if (blob == 0) {
                return 0;
            }
            log.bell.ring();
        }
        long address = head.allocate(Records.sizeOf(form, payloadBytes));
        if (address != 0) {
            Records.write(address, form, table.number(), key, record, blob);
        } else if (blob != 0) {
            log.pool.retireBlob(blob, payloadBytes);
        }
        return address;
    }

    /** Puts a new record in the place of the key's old one. */
    void replace(long slot, long hash, long old, long fresh) {
        index.repoint(index.locate(slot, hash, index.entry(hash, old)), hash, fresh);
        Slots.addContents(slot, payloadBytes(fresh) - payloadBytes(old), expiring(fresh) - expiring(old));
        log.discard(old);
    }

    /** Counts the contents of a new key's record. */
    void countIn(long slot, long record) {
        Slots.addContents(slot, payloadBytes(record), expiring(record));
    }

    /** Takes a key out. The caller settles the charge for the record and the key. */
    void unlink(long slot, long hash, long record) {
        Slots.addContents(slot, -payloadBytes(record), -expiring(record));
        if (log.shaper.erase(slot, hash, index.entry(hash, record))) {
            tab.refund(Geometry.SLOT_CHARGE);
        }
        log.discard(record);
        removals++;
    }

    /** The answer to a charge that the tab declined: other sessions may hold credit that they will not use. */
    WriteResult refuse(long charge) {
        return log.account.hasRoomFor(charge) ? log.room.requestAfter(log.epochs.stamp()) : WriteResult.FULL;
    }

    /** The answer to a write that is within the limit but found no memory. It may need a segment for each head too. */
    WriteResult awaitMemory(long bytes) {
        return log.room.request(bytes + 2L * geometry.segmentBytes(), log.headroomBytes());
    }

    private WriteResult overwrite(LogTable table, long slot, Key key, RecordView record, long old) {
        long size = geometry.charge(key.length(), record);
        long charge = size - geometry.charge(old);
        // Credit comes back only after the write, so that it cannot be spent twice.
        long growth = Math.max(0, charge);
        if (!tab.charge(growth)) {
            return refuse(growth);
        }
        long fresh = append(table, key, record);
        if (fresh == 0) {
            tab.refund(growth);
            return awaitMemory(size);
        }
        replace(slot, key.hash(), old, fresh);
        tab.refund(growth - charge);
        return WriteResult.APPLIED;
    }

    private WriteResult create(LogTable table, long slot, Key key, RecordView record) {
        long charge = geometry.charge(key.length(), record)
                + Geometry.KEY_CHARGE
                + (Slots.root(slot) == 0 ? Geometry.SLOT_CHARGE : 0);
        if (!tab.charge(charge)) {
            return refuse(charge);
        }
        long requestedBefore = space.requestedBytes();
        long fresh = append(table, key, record);
        WriteResult result = WriteResult.RETRY;
        if (fresh != 0) {
            result = log.shaper.insert(slot, key.hash(), index.entry(key.hash(), fresh), space);
            if (result == WriteResult.APPLIED) {
                countIn(slot, fresh);
                return result;
            }
            log.discard(fresh);
        }
        tab.refund(charge);
        return result == WriteResult.FULL ? result : awaitMemory(charge + space.requestedBytes() - requestedBefore);
    }

    private static long payloadBytes(long record) {
        return Records.payloadBytes(record, Records.header(record));
    }

    private static long expiring(long record) {
        return Records.isExpiring(Records.header(record)) ? 1 : 0;
    }
}
