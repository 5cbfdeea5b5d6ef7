package io.ramjet.datagram;

import io.ramjet.spi.transport.Loop;
import java.util.ArrayList;
import java.util.List;

/**
 * The short timers of one endpoint. Nearly every request sets some and nearly none expires, so setting one is a few
 * stores. A loop that polls looks at them itself, and only one that goes to sleep is given an alarm.
 */
final class Timers {
    private static final long RESOLUTION_NS = 1_000_000;

    private final Loop loop;
    private final List<Timer> listed = new ArrayList<>();
    private long firstDueNs;
    private boolean alarmed;
    private long alarmAtNs;

    Timers(Loop loop) {
        this.loop = loop;
    }

    void runDue(long nowNs) {
        if (listed.isEmpty() || nowNs - firstDueNs < 0) {
            return;
        }
        for (int i = 0; i < listed.size(); i++) {
            Timer timer = listed.get(i);
            if (timer.set && nowNs - timer.dueNs >= 0) {
                timer.set = false;
                timer.action.run();
            }
        }
        int kept = 0;
        long leastNs = Long.MAX_VALUE;
        for (int i = 0; i < listed.size(); i++) {
            Timer timer = listed.get(i);
            timer.isListed = timer.set;
            if (timer.set) {
                listed.set(kept++, timer);
                leastNs = Math.min(leastNs, timer.dueNs - nowNs);
            }
        }
        while (listed.size() > kept) {
            listed.removeLast();
        }
        firstDueNs = nowNs + Math.max(leastNs, RESOLUTION_NS);
    }

    /** Sees to it that the loop wakes for the first timer. */
    void beforeSleep(long nowNs) {
        if (listed.isEmpty() || (alarmed && alarmAtNs - firstDueNs <= 0)) {
            return;
        }
        long dueNs = firstDueNs;
        alarmed = true;
        alarmAtNs = dueNs;
        loop.schedule(() -> alarmed &= alarmAtNs != dueNs, Math.max(0, dueNs - nowNs));
    }

    /** One timer, which can be set again and again. */
    final class Timer {
        private final Runnable action;
        private long dueNs;
        private boolean set;
        private boolean isListed;

        Timer(Runnable action) {
            this.action = action;
        }

        void set(long atNs) {
            if (listed.isEmpty() || atNs - firstDueNs < 0) {
                firstDueNs = atNs;
            }
            dueNs = atNs;
            set = true;
            if (!isListed) {
                isListed = true;
                listed.add(this);
            }
        }

        /** Sets it, unless it is set for an earlier time. */
        void setNoLaterThan(long atNs) {
            if (!set || atNs - dueNs < 0) {
                set(atNs);
            }
        }

        boolean isSet() {
            return set;
        }

        void cancel() {
            set = false;
        }
    }
}
