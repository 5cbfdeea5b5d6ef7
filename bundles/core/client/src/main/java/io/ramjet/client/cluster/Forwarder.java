package io.ramjet.client.cluster;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.rpc.RelayLayout;
import io.ramjet.rpc.Request;
import io.ramjet.spi.Clock;
import io.ramjet.spi.protocol.Relay;
import io.ramjet.spi.store.ClusterView;
import io.ramjet.spi.transport.Transport;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;

/** A node's own client, which carries other protocols' requests to their owners under a lease of its own. */
public final class Forwarder implements Relay, AutoCloseable {
    /** The most that the waiting requests may hold together, each counted with its bookkeeping. */
    static final long MAX_WAITING_BYTES = 256 << 20;

    private static final int BOOKKEEPING_BYTES = 512;

    private final Environment environment;
    private final Driver driver;
    private final AtomicLong waitingBytes = new AtomicLong();

    /**
     * Makes a forwarder, which has no connection, timer or lease until it is first used.
     *
     * @param transport one with a single loop, which is the caller's to close afterwards
     * @param guests the further transports that it has
     * @param waitLimit how long a request may take, a recovery included
     */
    public Forwarder(Transport transport, Guests guests, ClusterView cluster, Clock clock, Duration waitLimit) {
        environment = new Environment(
                transport, guests, clock, new SplittableRandom(cluster.self().hashCode()), waitLimit.toNanos());
        driver = new Driver(
                environment,
                new Atlas(List.of()),
                new ClientLease(true),
                links -> new LocalContact(links, cluster),
                new OneSidedReads(clock, 0),
                true);
    }

    @Override
    public CompletableFuture<byte[]> forward(String protocol, String table, int slot, boolean mutates, byte[] request) {
        Request<byte[]> relayed;
        try {
            relayed = RelayLayout.request(protocol, slot, mutates, request);
        } catch (RamjetException e) {
            return CompletableFuture.failedFuture(e);
        }
        Forwarded forwarded = new Forwarded(BOOKKEEPING_BYTES + request.length);
        if (waitingBytes.addAndGet(forwarded.bytes) > MAX_WAITING_BYTES) {
            forwarded.fail(new RamjetException(
                    ErrorCode.UNAVAILABLE,
                    "the requests that wait for other nodes fill their " + (MAX_WAITING_BYTES >> 20)
                            + " MiB; try again"));
        } else {
            driver.submit(new Call<>(
                    table, relayed, environment.nowNs() + environment.timeoutNs(), Call.Kind.PIPELINED, forwarded));
        }
        return forwarded.reply;
    }

    /** Fails the requests that are under way, and disconnects. It does not block. */
    @Override
    public void close() {
        var _ = driver.close(false);
    }

    private final class Forwarded implements Ending<byte[]> {
        private final CompletableFuture<byte[]> reply = new CompletableFuture<>();
        private final int bytes;

        Forwarded(int bytes) {
            this.bytes = bytes;
        }

        @Override
        public void succeed(byte[] result) {
            waitingBytes.addAndGet(-bytes);
            reply.complete(result);
        }

        @Override
        public void fail(RamjetException error) {
            waitingBytes.addAndGet(-bytes);
            reply.completeExceptionally(error);
        }
    }
}
