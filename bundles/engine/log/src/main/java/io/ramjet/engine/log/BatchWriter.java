package io.ramjet.engine.log;

import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.engine.WriteBatch;
import io.ramjet.spi.engine.WriteResult;

/**
 * Applies a batch, all or nothing. It locks the slots, charges the net change, appends the records, and gives new keys
 * pending entries, which readers ignore. Only then, when nothing can fail, does it show any change. The locks keep
 * cleaners from taking an appended record for garbage; a cleaner holds one lock at a time, so there is no deadlock.
 */
final class BatchWriter {
    private final Log log;
    private final SlotIndex index;
    private final RecordWriter writer;
    private final BatchPlan plan = new BatchPlan();
    private final Key key = new Key();
    private long appendedBytes;

    BatchWriter(Log log, RecordWriter writer) {
        this.log = log;
        this.writer = writer;
        index = log.index;
    }

    WriteResult write(WriteBatch batch) {
        writer.begin();
        plan.load(batch);
        try {
            WriteResult locked = lockSlots(batch);
            return locked == WriteResult.APPLIED ? apply(batch) : locked;
        } finally {
            for (int i = 0; i < plan.size(); i++) {
                if (plan.get(i).holdsLock) {
                    Slots.unlock(plan.get(i).slot);
                }
            }
            plan.trim();
        }
    }

    private WriteResult lockSlots(WriteBatch batch) {
        for (int i = 0; i < plan.size(); i++) {
            BatchPlan.Change change = plan.get(i);
            LogTable table = (LogTable) batch.table(change.position);
            int slotNumber = batch.key(change.position).slot();
            boolean stores = batch.record(change.position) != null;
            if (stores && table.slot(slotNumber) == 0) {
                WriteResult opened = writer.openSlot(table, slotNumber);
                if (opened != WriteResult.APPLIED) {
                    return opened;
                }
            }
            long slot = table.slot(slotNumber);
            // A removal from an empty slot changes nothing, so the first change to lock such a slot fills it.
            if (slot != 0 && (stores || Slots.root(slot) != 0)) {
                change.slot = slot;
                if (!Slots.isLockedByWriter(slot)) {
                    Slots.lockAsWriter(slot);
                    change.holdsLock = true;
                    change.opensSlot = Slots.root(slot) == 0;
                }
            }
        }
        return WriteResult.APPLIED;
    }

    private WriteResult apply(WriteBatch batch) {
        long charge = measure(batch);
        long growth = Math.max(0, charge);
        if (!writer.tab().charge(growth)) {
            return writer.refuse(growth);
        }
        long requestedBefore = writer.space().requestedBytes();
        // A large batch that cannot finish would only add to the garbage.
        boolean hopeless = appendedBytes > log.geometry.inlineBytes() && appendedBytes > log.pool.availableBytes();
        WriteResult result = hopeless ? WriteResult.RETRY : prepare(batch);
        if (result == WriteResult.APPLIED) {
            commit();
            writer.tab().refund(growth - charge);
            return result;
        }
        abandon();
        writer.tab().refund(growth);
        long indexBytes = writer.space().requestedBytes() - requestedBefore;
        return result == WriteResult.FULL ? result : writer.awaitMemory(appendedBytes + indexBytes + indexBytes / 4);
    }

    /** Finds the old records, and returns by how much the batch changes the live account. */
    private long measure(WriteBatch batch) {
        long charge = 0;
        appendedBytes = 0;
        for (int i = 0; i < plan.size(); i++) {
            BatchPlan.Change change = plan.get(i);
            key.set(batch.key(change.position));
            change.oldRecord = change.slot == 0 ? 0 : index.find(change.slot, key);
            if (change.oldRecord != 0) {
                charge -= log.geometry.charge(change.oldRecord) + Geometry.KEY_CHARGE;
            }
            RecordView record = batch.record(change.position);
            if (record != null) {
                appendedBytes += log.geometry.charge(key.length(), record);
                charge += Geometry.KEY_CHARGE + (change.opensSlot ? Geometry.SLOT_CHARGE : 0);
            }
        }
        return charge + appendedBytes;
    }

    private WriteResult prepare(WriteBatch batch) {
        for (int i = 0; i < plan.size(); i++) {
            BatchPlan.Change change = plan.get(i);
            key.set(batch.key(change.position));
            RecordView record = batch.record(change.position);
            if (record == null) {
                continue;
            }
            long fresh = writer.append((LogTable) batch.table(change.position), key, record);
            if (fresh == 0) {
                return WriteResult.RETRY;
            }
            if (change.oldRecord == 0) {
                WriteResult result =
                        log.shaper.insert(change.slot, change.hash, pending(change.hash, fresh), writer.space());
                if (result != WriteResult.APPLIED) {
                    log.discard(fresh);
                    return result;
                }
            }
            change.newRecord = fresh;
        }
        return WriteResult.APPLIED;
    }

    private void commit() {
        for (int i = 0; i < plan.size(); i++) {
            BatchPlan.Change change = plan.get(i);
            if (change.oldRecord != 0 && change.newRecord != 0) {
                writer.replace(change.slot, change.hash, change.oldRecord, change.newRecord);
            } else if (change.oldRecord != 0) {
                writer.unlink(change.slot, change.hash, change.oldRecord);
            } else if (change.newRecord != 0) {
                long place = index.locate(change.slot, change.hash, pending(change.hash, change.newRecord));
                index.repoint(place, change.hash, change.newRecord);
                writer.countIn(change.slot, change.newRecord);
            }
        }
    }

    private void abandon() {
        long erased = 0;
        for (int i = 0; i < plan.size(); i++) {
            BatchPlan.Change change = plan.get(i);
            if (change.newRecord != 0) {
                if (change.oldRecord == 0) {
                    log.shaper.erase(change.slot, change.hash, pending(change.hash, change.newRecord));
                    erased++;
                }
                log.discard(change.newRecord);
            }
        }
        log.bell.noteChanges(erased);
    }

    private long pending(long hash, long record) {
        return index.entry(hash, record) | IndexPage.PENDING;
    }
}
