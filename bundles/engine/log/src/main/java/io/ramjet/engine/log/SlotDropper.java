package io.ramjet.engine.log;

import io.ramjet.memory.Epochs;
import io.ramjet.spi.engine.EngineSession;

/** Empties whole slots, outside any session. */
final class SlotDropper implements AutoCloseable {
    private final Log log;
    private final Epochs.Reader reader;
    private final RecordRun run;

    SlotDropper(Log log) {
        this.log = log;
        reader = log.epochs.register();
        run = new RecordRun(log.index);
    }

    void drop(LogTable table, int slotNumber) {
        reader.enter();
        long slot = table.slot(slotNumber);
        if (slot != 0 && Slots.root(slot) != 0) {
            Slots.lockAsWriter(slot);
            long root = Slots.root(slot);
            Slots.clear(slot);
            Slots.unlock(slot);
            // A cleaner now takes these records for garbage, but the epoch keeps them readable.
            if (root != 0) {
                long charge = discardRecords(root);
                log.shaper.freeAll(root);
                log.account.refund(charge + Geometry.SLOT_CHARGE);
            }
        }
        reader.exit();
    }

    @Override
    public void close() {
        reader.close();
    }

    private long discardRecords(long root) {
        long charge = 0;
        for (long prefix = 0; prefix < EngineSession.END_OF_SLOT; ) {
            long page = Directory.page(root, prefix << Integer.SIZE);
            for (int number = 0; number < IndexPage.buckets(page); number++) {
                run.addBucket(IndexPage.bucket(page, number), 0, EngineSession.END_OF_SLOT);
                if (run.isFull()) {
                    charge += discardRun();
                }
            }
            prefix = IndexPage.endPrefix(page, prefix);
        }
        return charge + discardRun();
    }

    private long discardRun() {
        long charge = 0;
        int count = run.load();
        for (int i = 0; i < count; i++) {
            charge += log.geometry.charge(run.record(i)) + Geometry.KEY_CHARGE;
            log.discard(run.record(i));
        }
        return charge;
    }
}
