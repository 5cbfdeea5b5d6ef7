package io.ramjet.engine.log;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The sum of the charges for live data, which never passes its limit. It alone decides whether data fits, so the same
 * data fits again after a restart. Sessions draw credit in advance, to keep off the shared counter.
 */
final class LiveAccount {
    private static final long CREDIT_BYTES = 16 << 10;
    // Nearer the limit than this, a session draws only what it needs, so that its credit seldom holds up another.
    private static final long CREDIT_MARGIN_BYTES = 64 * CREDIT_BYTES;

    private final long limitBytes;
    private final AtomicLong drawnBytes = new AtomicLong();
    private final List<Tab> tabs = new CopyOnWriteArrayList<>();

    LiveAccount(long limitBytes) {
        this.limitBytes = limitBytes;
    }

    Tab openTab() {
        Tab tab = new Tab();
        tabs.add(tab);
        return tab;
    }

    /** Exact at rest. Beside running writes it errs on the low side. */
    long liveBytes() {
        long before = drawnBytes.get();
        long credit = 0;
        for (Tab tab : tabs) {
            credit += tab.credit.get();
        }
        return Math.min(before, drawnBytes.get()) - credit;
    }

    /** Whether the bytes would fit if every tab were settled. */
    boolean hasRoomFor(long bytes) {
        return liveBytes() + bytes <= limitBytes;
    }

    void refund(long bytes) {
        drawnBytes.addAndGet(-bytes);
    }

    /** One session's credit. Only its thread calls it. */
    final class Tab implements AutoCloseable {
        private final AtomicLong credit = new AtomicLong();

        /** Takes the bytes if they fit. A charge that is not positive always does. */
        boolean charge(long bytes) {
            long left = credit.getPlain() - bytes;
            if (left < 0) {
                return draw(-left);
            }
            credit.setRelease(left);
            return true;
        }

        void refund(long bytes) {
            credit.setRelease(credit.getPlain() + bytes);
        }

        void settle() {
            long unused = credit.getPlain();
            if (unused != 0) {
                drawnBytes.addAndGet(-unused);
                credit.setRelease(0);
            }
        }

        @Override
        public void close() {
            settle();
            tabs.remove(this);
        }

        private boolean draw(long missingBytes) {
            long before = credit.getPlain();
            while (true) {
                long drawn = drawnBytes.get();
                long left = limitBytes - drawn - missingBytes;
                if (left < 0) {
                    credit.setRelease(before);
                    return false;
                }
                long advance = left > CREDIT_MARGIN_BYTES ? CREDIT_BYTES : 0;
                credit.setRelease(advance);
                if (drawnBytes.compareAndSet(drawn, drawn + missingBytes + advance)) {
                    return true;
                }
            }
        }
    }
}
