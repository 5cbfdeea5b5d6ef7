package io.ramjet.poll;

import io.ramjet.spi.transport.Poller;
import java.util.Arrays;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The pollers of one loop, as one. A poller may add or remove any while it runs. */
public final class Pollers implements Poller {
    private static final Logger LOG = LoggerFactory.getLogger(Pollers.class);
    private static final long COMPLAINT_INTERVAL_NS = 10_000_000_000L;

    private Poller[] all = {};
    private long complainedAtNs = System.nanoTime() - COMPLAINT_INTERVAL_NS;

    public void add(Poller poller) {
        all = Arrays.copyOf(all, all.length + 1);
        all[all.length - 1] = poller;
    }

    public void remove(Poller poller) {
        all = Arrays.stream(all).filter(other -> !other.equals(poller)).toArray(Poller[]::new);
    }

    public boolean isEmpty() {
        return all.length == 0;
    }

    @Override
    public boolean poll() {
        Poller[] round = all;
        boolean found = false;
        for (Poller poller : round) {
            try {
                found |= poller.poll();
            } catch (RuntimeException | Error e) {
                complain(e);
            }
            if (round != all) {
                return true;
            }
        }
        return found;
    }

    @Override
    public boolean maySleep() {
        Poller[] round = all;
        for (Poller poller : round) {
            try {
                if (!poller.maySleep() || round != all) {
                    return false;
                }
            } catch (RuntimeException | Error e) {
                complain(e);
            }
        }
        return true;
    }

    // The loop serves others too, so it goes on.
    private void complain(Throwable failure) {
        long nowNs = System.nanoTime();
        if (nowNs - complainedAtNs >= COMPLAINT_INTERVAL_NS) {
            complainedAtNs = nowNs;
            LOG.error("A transport failed while it polled", failure);
        }
    }
}
