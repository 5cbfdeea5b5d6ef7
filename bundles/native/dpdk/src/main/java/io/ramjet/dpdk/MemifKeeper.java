package io.ramjet.dpdk;

import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps memif links from crashing the process, and dials those that are down.
 *
 * <p>When a peer goes, memif unmaps its rings on DPDK's interrupt thread, whether or not a burst is reading them. So
 * bursts and that thread take turns. An alarm brings the thread here, where it admits bursts and sleeps. Ten times a
 * second it shuts them out and goes back to DPDK for a moment, to handle what has happened. Dialling and hanging up are
 * done here too, since they would race with the same handler.
 */
final class MemifKeeper {
    private static final Logger LOG = LoggerFactory.getLogger(MemifKeeper.class);
    private static final long BURSTS_TURN_NS = MILLISECONDS.toNanos(100);
    // While one link is up and another is not, the other's handshake needs a dozen turns.
    private static final long SHORT_BURSTS_TURN_NS = MILLISECONDS.toNanos(2);
    private static final long HANDLERS_TURN_US = 100;
    private static final long TURN_WITHOUT_LINK_US = 10_000;
    private static final long REDIAL_NS = MILLISECONDS.toNanos(50);
    private static final long HANDSHAKE_NS = MILLISECONDS.toNanos(600);

    private final Library library;
    private final List<Link> links = new CopyOnWriteArrayList<>();
    private long callback;
    private boolean alarmed;
    private volatile @Nullable Thread interruptThread;

    private static final class Link {
        final Port port;
        boolean dialled;
        long dialAtNs = System.nanoTime();

        Link(Port port) {
            this.port = port;
        }
    }

    MemifKeeper(Library library) {
        this.library = library;
    }

    /** Looks after a port for as long as it is claimed. */
    synchronized void keep(Port port) {
        if (links.stream().noneMatch(link -> link.port.equals(port))) {
            links.add(new Link(port));
        }
        if (!alarmed) {
            setAlarm(1);
        }
        rouse();
    }

    void rouse() {
        LockSupport.unpark(interruptThread);
    }

    // An exception that left this method would end the process.
    void onAlarm(long unused) {
        boolean anyUp = false;
        try {
            interruptThread = Thread.currentThread();
            anyUp = giveBurstsTheirTurn();
        } catch (RuntimeException | Error e) {
            LOG.error("A memif link could not be kept", e);
        }
        synchronized (this) {
            alarmed = false;
            if (links.stream().anyMatch(link -> link.port.isClaimed() || link.dialled)) {
                setAlarm(anyUp ? HANDLERS_TURN_US : TURN_WITHOUT_LINK_US);
            }
        }
    }

    private boolean giveBurstsTheirTurn() {
        int up = 0;
        int down = 0;
        try {
            for (Link link : links) {
                if (tend(link)) {
                    link.port.admit(true);
                    up++;
                } else if (link.port.isClaimed()) {
                    down++;
                }
            }
            if (up > 0) {
                LockSupport.parkNanos(this, down == 0 ? BURSTS_TURN_NS : SHORT_BURSTS_TURN_NS);
            }
        } finally {
            for (Link link : links) {
                link.port.admit(false);
            }
        }
        return up > 0;
    }

    /** Returns whether the link is wanted and up. */
    private boolean tend(Link link) {
        Port port = link.port;
        boolean wanted = port.isClaimed();
        boolean up = port.sense() != 0;
        long nowNs = System.nanoTime();
        if (wanted && up) {
            link.dialAtNs = nowNs;
        } else if (port.device().isMemifClient() && (!wanted || nowNs - link.dialAtNs >= 0)) {
            if (link.dialled) {
                library.call("rte_eth_dev_stop", port.id());
                port.sense();
            }
            link.dialled = wanted && library.call("rte_eth_dev_start", port.id()) == 0;
            if (wanted && !link.dialled) {
                port.onUnansweredDial();
            }
            link.dialAtNs = nowNs + (!wanted ? 0 : link.dialled ? HANDSHAKE_NS : REDIAL_NS);
        }
        return wanted && up;
    }

    private void setAlarm(long delayUs) {
        if (callback == 0) {
            callback = makeCallback();
        }
        alarmed = library.call("rte_eal_alarm_set", delayUs, callback, 0) == 0;
        if (!alarmed) {
            LOG.error("DPDK refused an alarm, so no memif link carries frames; restart the process");
        }
    }

    private long makeCallback() {
        try {
            MethodHandle target =
                    MethodHandles.lookup().bind(this, "onAlarm", MethodType.methodType(void.class, long.class));
            return Linker.nativeLinker()
                    .upcallStub(target, FunctionDescriptor.ofVoid(JAVA_LONG), Arena.global())
                    .address();
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("onAlarm", e);
        }
    }
}
