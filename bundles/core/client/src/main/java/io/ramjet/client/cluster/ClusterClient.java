package io.ramjet.client.cluster;

import io.ramjet.api.ClientOptions;
import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.api.StoredRecord;
import io.ramjet.rpc.KeyLayout;
import io.ramjet.rpc.Request;
import io.ramjet.rpc.TableLayout;
import io.ramjet.spi.Clock;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Transport;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * A client that starts no thread and never blocks. Any thread may call it. All its work runs on the transport's one
 * loop, which also completes its futures. It connects when it first needs to.
 */
public final class ClusterClient {
    private final Environment environment;
    private final Driver driver;
    private final OneSidedReads oneSided;
    private final int window;
    private final AtomicInteger unanswered = new AtomicInteger();

    /**
     * Makes a client.
     *
     * @param transport one with a single loop, on which it is asked to connect; the caller's to close afterwards
     * @param seeds the native addresses of some nodes
     */
    public ClusterClient(
            Transport transport, Clock clock, RandomGenerator random, List<Locator> seeds, ClientOptions options) {
        this(transport, Guests.NONE, clock, random, seeds, options);
    }

    /** Makes a client that moves to the guests which the nodes offer. */
    public ClusterClient(
            Transport transport,
            Guests guests,
            Clock clock,
            RandomGenerator random,
            List<Locator> seeds,
            ClientOptions options) {
        if (seeds.isEmpty()) {
            throw new RamjetException(ErrorCode.INVALID_ARGUMENT, "a client needs the address of a node");
        }
        environment = new Environment(
                transport, guests, clock, random, options.timeout().toNanos());
        oneSided = new OneSidedReads(clock, options.hints());
        driver = new Driver(
                environment,
                new Atlas(seeds),
                new ClientLease(options.isExactlyOnce()),
                PollingContact::new,
                oneSided,
                false);
        window = options.window();
    }

    /** Tries each seed once. It completes when one has answered, or fails when none has. Calls do not need it. */
    public CompletableFuture<Void> connect() {
        CompletableFuture<Void> connected = new CompletableFuture<>();
        if (!driver.run(links -> PollingContact.connect(links, connected))) {
            connected.completeExceptionally(new RamjetException(ErrorCode.UNAVAILABLE, "the transport is closed"));
        }
        return connected;
    }

    /** Makes a call on records, such as {@link KeyLayout#incrementRequest}. It fails if the window is full. */
    public <T> CompletableFuture<T> call(String table, Request<T> request) {
        return callInWindow(table, request);
    }

    /** Makes a call that any node answers, such as {@link TableLayout#changeRequest}. */
    public <T> CompletableFuture<T> call(Request<T> request) {
        return callInWindow(null, request);
    }

    /**
     * Makes a call for a caller that keeps to a window of its own.
     *
     * @param table null for a call that any node answers
     * @param deadlineNs by the client's monotonic clock
     * @param pipelined whether the caller may make further calls before this one ends
     */
    public <T> void submit(
            @Nullable String table, Request<T> request, long deadlineNs, boolean pipelined, Ending<T> ending) {
        if (request.opcode().isOnRecords() == (table == null)) {
            throw new IllegalArgumentException(
                    "a " + request.opcode() + " request " + (table == null ? "needs a" : "takes no") + " table");
        }
        Ending<T> end = pipelined && table != null ? oneSided.behind(table, request, ending) : ending;
        driver.submit(new Call<>(table, request, deadlineNs, pipelined ? Call.Kind.PIPELINED : Call.Kind.AWAITED, end));
    }

    /**
     * Reads a record on the caller's thread, from a node's memory that is mapped here. With null, the caller makes the
     * read as a call that is not pipelined, which brings the hint for the next time.
     */
    public @Nullable StoredRecord readMapped(String table, byte[] key) {
        return oneSided.readMapped(table, key);
    }

    /** As {@link io.ramjet.api.Ramjet#statistics}. */
    public Map<String, Long> statistics() {
        Map<String, Long> figures = new LinkedHashMap<>(driver.counters.snapshot());
        oneSided.report(figures);
        return Collections.unmodifiableMap(figures);
    }

    /** As {@link io.ramjet.api.Ramjet#transports}. */
    public Map<String, String> transports() {
        return driver.transports();
    }

    /** Waits for the calls that were made, ends the lease and disconnects. */
    public CompletableFuture<Void> close() {
        return driver.close(true);
    }

    private <T> CompletableFuture<T> callInWindow(@Nullable String table, Request<T> request) {
        CompletableFuture<T> ended = new CompletableFuture<>();
        CompletableFuture<T> result = new CompletableFuture<>();
        // The place is given back first, so that a callback finds it free.
        var _ = ended.whenComplete((value, failure) -> {
            unanswered.decrementAndGet();
            var _ = failure == null ? result.complete(value) : result.completeExceptionally(failure);
        });
        if (unanswered.incrementAndGet() > window) {
            ended.completeExceptionally(new RamjetException(
                    ErrorCode.UNAVAILABLE, "the window of " + window + " calls is full, so the call was not sent"));
        } else {
            submit(table, request, environment.nowNs() + environment.timeoutNs(), true, Ending.of(ended));
        }
        return result;
    }
}
