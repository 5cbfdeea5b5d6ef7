package io.ramjet.itests.sim.world;

import io.ramjet.api.ClientOptions;
import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.api.StoredRecord;
import io.ramjet.client.cluster.ClusterClient;
import io.ramjet.client.cluster.Ending;
import io.ramjet.itests.sim.check.Call;
import io.ramjet.itests.sim.check.Effect;
import io.ramjet.itests.sim.check.Read;
import io.ramjet.rpc.KeyLayout;
import io.ramjet.rpc.Opcode;
import io.ramjet.rpc.Request;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Transport;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;

/** One process with the production client, which notes how each of its calls ends. */
final class Client implements AutoCloseable {
    static final int WINDOW = 48;

    private static final Set<ErrorCode> EXPECTED = Set.of(
            ErrorCode.OUTCOME_UNKNOWN, ErrorCode.UNAVAILABLE, ErrorCode.JOURNAL_UNAVAILABLE, ErrorCode.OUT_OF_MEMORY);

    final SimulatedProcess process;

    private final World world;
    private final Transport transport;
    private final ClusterClient client;
    private final Duration timeout;
    private final Set<Made> unanswered = new LinkedHashSet<>();

    private int looks;

    private record Made(Errand errand, long startNs) {}

    Client(Cluster cluster, Machine machine, Duration timeout) {
        this.timeout = timeout;
        world = cluster.world;
        process = new SimulatedProcess(machine);
        transport = cluster.network.newTransport(process);
        List<Locator> seeds = new ArrayList<>(cluster.nativeAddresses());
        Collections.shuffle(seeds, world.random);
        client = new ClusterClient(
                transport,
                machine,
                world.random,
                seeds,
                ClientOptions.defaults().withTimeout(timeout).withWindow(WINDOW));
    }

    int unanswered() {
        return unanswered.size() + looks;
    }

    /** Makes a call, and shows the caller its answer or its failure. A failure is in the history by then. */
    void call(Errand errand, Consumer<Call> onAnswer, Consumer<RamjetException> onFailure) {
        Made made = new Made(errand, world.nowNs());
        unanswered.add(made);
        start(errand).whenComplete((effect, thrown) -> {
            Throwable failure = thrown instanceof CompletionException ? thrown.getCause() : thrown;
            if (!unanswered.remove(made)) {
                return;
            }
            if (failure == null) {
                Call call = new Call(process.machine.name, made.startNs(), world.nowNs(), effect);
                world.count("calls answered");
                world.note(() -> errand.group() + " " + call);
                onAnswer.accept(call);
            } else if (failure instanceof RamjetException refusal) {
                fail(made, refusal);
                onFailure.accept(refusal);
            } else {
                world.violate("a call failed without a code", failure);
            }
        });
    }

    /** Makes a call that changes nothing, unless the process has ended. */
    <T> void look(String table, Request<T> request, Consumer<T> onAnswer, Consumer<RamjetException> onFailure) {
        if (!process.isAlive()) {
            return;
        }
        looks++;
        client.call(table, request).whenComplete((answer, thrown) -> {
            Throwable failure = thrown instanceof CompletionException ? thrown.getCause() : thrown;
            looks--;
            // On an event of its own, since a future would swallow what the caller throws.
            if (failure == null) {
                world.after(0, () -> onAnswer.accept(answer));
            } else if (failure instanceof RamjetException refusal && EXPECTED.contains(refusal.code())) {
                world.note(() -> "a scan fails: " + refusal.getMessage());
                onFailure.accept(refusal);
            } else {
                world.violate("a sound scan failed", failure);
            }
        });
    }

    Map<String, Long> statistics() {
        return client.statistics();
    }

    /** Closes the client as a program would, and then its process. */
    void leave() {
        client.close().whenComplete((_, _) -> world.after(0, this::close));
    }

    /** Kills its process. */
    @Override
    public void close() {
        unanswered.forEach(this::leaveUnknown);
        unanswered.clear();
        process.end();
        transport.close();
    }

    /** Where reads can be one-sided, each is made as by a thread of its own that waits for it. */
    private CompletableFuture<Effect> start(Errand errand) {
        Group group = errand.group();
        Request<Effect> request = errand.request();
        if (world.reach == null || request.opcode() != Opcode.READ) {
            return client.call(group.table, request);
        }
        byte[] key = Arrays.copyOfRange(request.body(), KeyLayout.FIXED_BYTES, request.body().length);
        StoredRecord mapped = client.readMapped(group.table, key);
        CompletableFuture<Effect> result = new CompletableFuture<>();
        if (mapped != null) {
            int number = Arrays.equals(key, group.key(0)) ? 0 : 1;
            world.after(1, () -> result.complete(new Read(List.of(Errand.seen(group, number, Optional.of(mapped))))));
        } else {
            client.submit(
                    group.table, request, process.machine.monotonicNs() + timeout.toNanos(), false, Ending.of(result));
        }
        return result;
    }

    private void fail(Made made, RamjetException failure) {
        Errand errand = made.errand();
        world.note(() -> errand.group() + " " + Objects.toString(errand.open(), "read") + " fails with "
                + failure.code() + ": " + failure.getMessage());
        if (failure.code() == ErrorCode.OUTCOME_UNKNOWN) {
            leaveUnknown(made);
        } else if (EXPECTED.contains(failure.code())) {
            world.count("calls refused as not applied");
        } else {
            world.violate("a sound call on " + errand.group() + " failed with " + failure.code() + ": "
                    + failure.getMessage());
        }
    }

    private void leaveUnknown(Made made) {
        if (made.errand().open() != null) {
            world.count("calls with an unknown outcome");
            made.errand()
                    .group()
                    .add(new Call(
                            process.machine.name,
                            made.startNs(),
                            Call.NEVER,
                            made.errand().open()));
        }
    }
}
