package io.ramjet.client.cluster;

import io.ramjet.rpc.Route;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jctools.queues.atomic.MpscUnboundedAtomicArrayQueue;

/** Runs a client on its loop: takes in calls from any thread, and after each event does all that it can. */
final class Driver {
    private static final String CLOSED = "the client is closed";
    private static final long MAX_TICK_NS = TimeUnit.MILLISECONDS.toNanos(20);
    private static final long SEARCH_NS = TimeUnit.MILLISECONDS.toNanos(40);
    /** A node that is silent for this long may be gone, so other nodes' maps are looked at. */
    private static final long SILENCE_NS = TimeUnit.MILLISECONDS.toNanos(300);

    private static final long SUSPICION_NS = TimeUnit.SECONDS.toNanos(1);
    private static final long BEAT_NS = TimeUnit.SECONDS.toNanos(1);

    final Counters counters = new Counters();

    private final Environment environment;
    private final Links links;
    private final Router router;
    private final Contact contact;
    private final Anteroom anteroom;

    // The callers bound it.
    private final Queue<Call<?>> inbox = new MpscUnboundedAtomicArrayQueue<>(1024);
    private final Object inboxLock = new Object();
    private final AtomicBoolean pumpScheduled = new AtomicBoolean();
    private final CompletableFuture<Void> closed = new CompletableFuture<>();

    private volatile boolean closing;
    private Phase phase = Phase.NEW;
    private boolean ticking;
    private long searchedAtNs;

    private enum Phase {
        NEW,
        RUNNING,
        /** It waits for the calls that were made. */
        DRAINING,
        ENDING_LEASE,
        STOPPED
    }

    Driver(
            Environment environment,
            Atlas atlas,
            ClientLease lease,
            Function<Links, Contact> contactOf,
            OneSidedReads oneSided,
            boolean forwards) {
        this.environment = environment;
        links = new Links(environment, atlas, lease, oneSided, this::pump);
        router = new Router(links);
        contact = contactOf.apply(links);
        anteroom = forwards
                ? new ReadFence(router::admit)
                : new RemoteReads(links, new DoubleReads(links, counters, router::admit));
    }

    /** Any thread may call it. */
    void submit(Call<?> call) {
        if (closing) {
            call.giveUp(CLOSED);
            return;
        }
        inbox.add(call);
        if (!pumpScheduled.get() && !pumpScheduled.getAndSet(true) && !environment.execute(this::pumpInbox)) {
            pumpScheduled.set(false);
            takeInbox().forEach(refused -> refused.giveUp(CLOSED));
        }
    }

    /** Any thread may call it. */
    Map<String, String> transports() {
        return links.ways.inUse();
    }

    /** Runs a step on the loop. Any thread may call it. It returns false if the loop has stopped. */
    boolean run(Consumer<Links> step) {
        return environment.execute(() -> {
            step.accept(links);
            pump();
        });
    }

    /** Refuses further calls, and waits for the others or else fails them. Any thread may call it. */
    CompletableFuture<Void> close(boolean waits) {
        closing = true;
        boolean running = environment.execute(() -> {
            pump();
            if (phase == Phase.RUNNING) {
                phase = Phase.DRAINING;
            }
            if (!waits) {
                giveUp();
            }
            pump();
        });
        if (!running) {
            closed.complete(null);
        }
        return closed;
    }

    private void pumpInbox() {
        pumpScheduled.set(false);
        pump();
    }

    private void pump() {
        work();
        if (!ticking && phase != Phase.STOPPED) {
            scheduleTick();
        }
    }

    private void work() {
        if (phase == Phase.STOPPED) {
            takeInbox().forEach(call -> call.giveUp(CLOSED));
            return;
        }
        long nowNs = environment.nowNs();
        if (phase == Phase.NEW) {
            phase = Phase.RUNNING;
            searchedAtNs = nowNs - SEARCH_NS;
            environment.schedule(this::beat, BEAT_NS);
        }
        contact.refresh();
        links.lease.belongTo(links.atlas.map().clusterId());
        router.review();
        anteroom.review();
        takeInbox().forEach(this::admit);
        if (nowNs - searchedAtNs >= SEARCH_NS && (links.takeWishForNews() || router.hasParked())) {
            search(nowNs);
        }
        links.ways.review(nowNs);
        send(nowNs);
        if (links.lease.startsOpening(nowNs)) {
            contact.openLease(Ending.of(
                    links.lease::opened,
                    error -> links.lease.notOpened(error, links.atlas.isLoneNode(), environment.nowNs())));
            send(nowNs);
        }
        if (phase == Phase.DRAINING && !hasCallers()) {
            endLease(nowNs);
        }
    }

    // The queue takes one consumer at a time, and once the loop has stopped that may be any thread. It is emptied
    // before any call is touched: a loop that kept pace with a caller would fight it for every cache line.
    private List<Call<?>> takeInbox() {
        synchronized (inboxLock) {
            if (inbox.isEmpty()) {
                return List.of();
            }
            List<Call<?>> taken = new ArrayList<>(inbox.size());
            for (Call<?> call = inbox.poll(); call != null; call = inbox.poll()) {
                taken.add(call);
            }
            return taken;
        }
    }

    private void admit(Call<?> call) {
        if (phase != Phase.RUNNING) {
            call.giveUp(CLOSED);
        } else {
            anteroom.admit(call);
        }
    }

    private void send(long nowNs) {
        for (Link link : links.all()) {
            link.send(nowNs);
        }
    }

    private void search(long nowNs) {
        searchedAtNs = nowNs;
        contact.search();
    }

    private void scheduleTick() {
        ticking = true;
        environment.schedule(this::tick, Math.min(environment.timeoutNs() / 10, MAX_TICK_NS));
    }

    /** Runs for as long as anything is under way. */
    private void tick() {
        ticking = false;
        if (phase == Phase.STOPPED) {
            return;
        }
        long nowNs = environment.nowNs();
        router.expire(nowNs);
        boolean silent = false;
        for (Link link : links.all()) {
            link.tick(nowNs);
            long silentNs = link.silentNs(nowNs);
            if (silentNs >= SUSPICION_NS && link.purpose != Links.Purpose.TRIAL) {
                links.atlas.suspect(link.address);
                router.dropIfSuperseded(link);
            }
            silent |= silentNs >= SILENCE_NS && link.hasCallers();
        }
        if (silent && !links.atlas.isLoneNode() && nowNs - searchedAtNs >= SEARCH_NS) {
            search(nowNs);
        }
        work();
        if (hasCallers() || links.all().stream().anyMatch(link -> !link.isIdle() || link.owesMark())) {
            scheduleTick();
        }
    }

    private void beat() {
        if (phase == Phase.RUNNING || phase == Phase.DRAINING) {
            contact.keepUp();
            links.ways.doubt();
            environment.schedule(this::beat, BEAT_NS);
            pump();
        }
    }

    private boolean hasCallers() {
        return router.hasParked()
                || anteroom.holdsCalls()
                || links.all().stream().anyMatch(Link::hasCallers);
    }

    private void endLease(long nowNs) {
        phase = Phase.ENDING_LEASE;
        if (links.lease.id() == Route.NO_CLIENT) {
            stop();
        } else {
            contact.closeLease(links.lease.id(), this::stop);
            send(nowNs);
        }
    }

    private void giveUp() {
        links.all().forEach(link -> link.close(CLOSED));
        router.giveUp(CLOSED);
        anteroom.giveUp(CLOSED);
    }

    private void stop() {
        phase = Phase.STOPPED;
        giveUp();
        closed.complete(null);
    }
}
