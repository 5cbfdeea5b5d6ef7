package io.ramjet.transport.shm;

import io.ramjet.poll.Sentry;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Listener;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Receiver;
import io.ramjet.spi.transport.Transport;
import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;

/** A lane on each loop, and one thread that hears their doorbells. Connections go to the lanes in turn. */
final class ShmTransport implements Transport {
    private final Sentry sentry = new Sentry("ramjet-shm-bells");
    private final AtomicInteger turn = new AtomicInteger();
    private final AtomicBoolean closed = new AtomicBoolean();
    private final Commons commons;
    private final List<Lane> lanes;

    ShmTransport(List<Loop> loops, int pollUs, int maxConnections) throws IOException {
        commons = Commons.of(maxConnections);
        lanes = loops.stream().map(loop -> new Lane(loop, sentry, pollUs)).toList();
    }

    @Override
    public String mechanism() {
        return "memfd";
    }

    @Override
    public Loop loop() {
        return lanes.getFirst().loop();
    }

    @Override
    public List<Loop> loops() {
        return lanes.stream().map(Lane::loop).toList();
    }

    @Override
    public Listener listen(Locator locator, Function<Connection, Receiver> acceptor) throws IOException {
        try {
            InetAddress address = Places.resolve(locator);
            ShmListener listener = ShmListener.bind(lanes.getFirst(), locator, address);
            Locator local = address.isAnyLocalAddress()
                    ? new Locator(
                            ShmProvider.NAME,
                            Places.LOOPBACK,
                            listener.locator().port())
                    : listener.locator();
            listener.start(socket -> answer(socket, local, acceptor));
            return listener;
        } catch (IOException e) {
            BindException failure = new BindException("cannot listen on " + locator + ": " + e.getMessage());
            failure.initCause(e);
            throw failure;
        }
    }

    @Override
    public CompletableFuture<Connection> connect(
            Locator locator, Duration timeout, Function<Connection, Receiver> factory) {
        Dialling.Request request = new Dialling.Request(locator, timeout, factory, new CompletableFuture<>());
        try {
            if (closed.get()) {
                throw new IOException("the transport is closed");
            }
            List<String> names = Places.candidates(locator);
            Lane lane = nextLane();
            lane.loop().execute(() -> Dialling.start(lane, commons, names, request));
        } catch (IOException | RejectedExecutionException e) {
            request.fail(e);
        }
        return request.result();
    }

    @Override
    public Map<String, Long> statistics() {
        return commons.counters().snapshot();
    }

    @Override
    public void close() {
        if (closed.getAndSet(true)) {
            return;
        }
        commons.exporter().close();
        try {
            lanes.forEach(lane -> lane.call(lane::close));
        } finally {
            sentry.close();
        }
    }

    private void answer(UnixSocket socket, Locator local, Function<Connection, Receiver> acceptor) {
        Lane lane = nextLane();
        try {
            lane.loop().execute(new Answering(lane, commons, socket, local, acceptor)::start);
        } catch (RejectedExecutionException stopped) {
            socket.close();
        }
    }

    private Lane nextLane() {
        return lanes.get(Math.floorMod(turn.getAndIncrement(), lanes.size()));
    }
}
