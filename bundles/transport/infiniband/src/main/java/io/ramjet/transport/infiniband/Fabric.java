package io.ramjet.transport.infiniband;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.poll.PollLoop;
import io.ramjet.poll.Sentry;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Loop;
import io.ramjet.transport.infiniband.Counters.Counter;
import io.ramjet.verbs.CmId;
import io.ramjet.verbs.EventChannel;
import io.ramjet.verbs.VerbsException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.security.SecureRandom;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** What the parts of one transport share: the connection manager and its thread, the devices, the lanes and the cap. */
final class Fabric implements AutoCloseable {
    /** 0.32 ms, as the specification codes it. The manager's own choice is 655 ms. */
    static final int NOT_READY_WAIT = 10;

    private static final int EVENTS_PER_TURN = 64;

    private final InfinibandSettings settings;
    private final List<Loop> loops;
    private final EventChannel channel;
    private final Sentry sentry;
    private final PollLoop manager;
    private final long identity = new SecureRandom().nextLong();
    private final Counters counters = new Counters();
    private final Semaphore places;
    private final AtomicInteger turn = new AtomicInteger();
    private final Map<Long, Device> devices = new HashMap<>();
    private final Map<Site, Lane> lanes = new ConcurrentHashMap<>();
    // No event comes before there is an id, and so none before this is set.
    private volatile Sentry.@Nullable Watch events;

    private record Site(long device, int loop) {}

    Fabric(InfinibandSettings settings, List<Loop> loops) {
        this.settings = settings;
        this.loops = List.copyOf(loops);
        places = new Semaphore(settings.connections());
        channel = EventChannel.open();
        try {
            sentry = new Sentry("ramjet-infiniband-sentry");
        } catch (IOException e) {
            channel.close();
            throw cannotStart(e);
        }
        manager = new PollLoop("ramjet-infiniband-manager");
        try {
            events = sentry.watch(channel.descriptor(), manager, this::takeEvents);
        } catch (IOException e) {
            close();
            throw cannotStart(e);
        }
    }

    static Locator locator(InetSocketAddress address) {
        return new Locator(InfinibandProvider.NAME, address.getAddress().getHostAddress(), address.getPort());
    }

    InfinibandSettings settings() {
        return settings;
    }

    List<Loop> loops() {
        return loops;
    }

    Counters counters() {
        return counters;
    }

    Sentry sentry() {
        return sentry;
    }

    /** The loop that handles the connection manager's events, and sets connections up. */
    Loop manager() {
        return manager;
    }

    List<String> deviceNames() {
        return channel.devices();
    }

    CmId newId(boolean reliable) throws VerbsException {
        return channel.newId(reliable);
    }

    byte[] greeting(Greeting.Verdict verdict) {
        return new Greeting(verdict, identity).bytes();
    }

    /** Takes a place for a reliable connection, unless the cap is reached. */
    boolean takePlace() {
        boolean taken = places.tryAcquire();
        counters.add(Counter.RELIABLE_CONNECTIONS, taken ? 1 : 0);
        return taken;
    }

    void releasePlace() {
        places.release();
        counters.add(Counter.RELIABLE_CONNECTIONS, -1);
    }

    Device device(long context) throws VerbsException {
        synchronized (devices) {
            Device device = devices.get(context);
            if (device == null) {
                device = new Device(context, identity, counters);
                devices.put(context, device);
            }
            return device;
        }
    }

    /** The lane whose turn it is. */
    Lane nextLane(long context) throws IOException {
        return lane(context, Math.floorMod(turn.getAndIncrement(), loops.size()));
    }

    /** Makes the lanes of a listener's device, or else of the first, so that a lack of memory shows at once. */
    void prepare(long context) throws IOException {
        for (int loop = 0; loop < loops.size() && settings.connections() > 0; loop++) {
            lane(context == 0 ? channel.firstDevice() : context, loop);
        }
    }

    /** Ends the manager's thread. No connection is set up from then on. */
    void stopManager() {
        manager.close();
    }

    @Override
    public void close() {
        stopManager();
        lanes.values().forEach(Fabric::closeOnItsLoop);
        sentry.close();
        channel.close();
        synchronized (devices) {
            devices.values().forEach(Device::close);
        }
    }

    private synchronized Lane lane(long context, int loop) throws IOException {
        Site site = new Site(context, loop);
        Lane lane = lanes.get(site);
        if (lane == null) {
            lane = new Lane(this, device(context), loops.get(loop));
            lanes.put(site, lane);
        }
        return lane;
    }

    private void takeEvents() {
        try {
            int taken = 0;
            while (taken < EVENTS_PER_TURN && channel.dispatch()) {
                taken++;
            }
        } finally {
            Objects.requireNonNull(events).arm();
        }
    }

    private static void closeOnItsLoop(Lane lane) {
        try {
            CompletableFuture.runAsync(lane::close, lane.loop()).join();
        } catch (RejectedExecutionException stopped) {
            lane.close();
        }
    }

    private static RamjetException cannotStart(IOException cause) {
        return new RamjetException(ErrorCode.UNAVAILABLE, "InfiniBand cannot start: " + cause.getMessage(), cause);
    }
}
