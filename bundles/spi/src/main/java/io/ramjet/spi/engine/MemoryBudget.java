package io.ramjet.spi.engine;

import java.util.concurrent.atomic.AtomicLong;

/** An account of bytes with a limit. Any thread may call it. */
public final class MemoryBudget {
    private final long limitBytes;
    private final AtomicLong usedBytes = new AtomicLong();

    public MemoryBudget(long limitBytes) {
        this.limitBytes = limitBytes;
    }

    public long limitBytes() {
        return limitBytes;
    }

    public long usedBytes() {
        return usedBytes.get();
    }

    /** Takes the bytes if they fit. */
    public boolean tryTake(long bytes) {
        while (true) {
            long used = usedBytes.get();
            if (bytes > limitBytes - used) {
                return false;
            }
            if (usedBytes.compareAndSet(used, used + bytes)) {
                return true;
            }
        }
    }

    public void giveBack(long bytes) {
        usedBytes.addAndGet(-bytes);
    }
}
