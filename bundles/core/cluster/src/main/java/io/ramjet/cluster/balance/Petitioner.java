package io.ramjet.cluster.balance;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.coordinator.ClusterState;
import io.ramjet.peer.Agenda;
import io.ramjet.peer.Lane;
import io.ramjet.peer.Peers;
import io.ramjet.spi.protocol.Administration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Takes an operator's wishes from any node to the leader. Once one is granted, this node's state shows it. */
public final class Petitioner implements Administration {
    private static final int MAX_WAITING = 64;
    private static final long LEADERLESS_NS = 5_000_000_000L;
    private static final long PAUSE_NS = 50_000_000;
    private static final long ANSWER_NS = 30_000_000_000L;
    private static final int MAX_REPEATS = 3;

    private final Peers peers;
    private final Agenda agenda;
    private final Supplier<@Nullable String> leader;
    private final Consumer<ClusterState> adopt;
    private final EngineChanger engines;
    private final BiFunction<String, String, CompletableFuture<Void>> plugins;
    private final AtomicInteger waiting = new AtomicInteger();

    /** This node looks into a swap of engines by itself, as it does into one of transports or dispatch. */
    public interface EngineChanger {
        CompletableFuture<Long> order(String table, String engine, boolean mayEvict);
    }

    /** The leader's address is asked for, and a state is adopted, on the loop. */
    public Petitioner(
            Peers peers,
            Supplier<@Nullable String> leader,
            Consumer<ClusterState> adopt,
            EngineChanger engines,
            BiFunction<String, String, CompletableFuture<Void>> plugins) {
        this.engines = engines;
        this.plugins = plugins;
        this.peers = peers;
        this.agenda = peers.agenda();
        this.leader = leader;
        this.adopt = adopt;
    }

    @Override
    public CompletableFuture<Long> migrate(
            String table, int firstSlot, int lastSlot, String to, @Nullable String strategy) {
        return ask(new BalanceCalls.Migrate(table, firstSlot, lastSlot, to, Objects.requireNonNullElse(strategy, "")));
    }

    @Override
    public CompletableFuture<Long> rebalance(@Nullable String table) {
        return ask(new BalanceCalls.Rebalance(table == null ? List.of() : List.of(table)));
    }

    @Override
    public CompletableFuture<Void> drain(String node) {
        return ask(new BalanceCalls.Drain(node)).thenAccept(_ -> {});
    }

    @Override
    public CompletableFuture<Void> swapMigration(String strategy) {
        return ask(new BalanceCalls.SwapMigration(strategy)).thenAccept(_ -> {});
    }

    @Override
    public CompletableFuture<Long> swapEngine(String table, String engine, boolean mayEvict) {
        return engines.order(table, engine, mayEvict);
    }

    @Override
    public CompletableFuture<Void> swapPlugin(String kind, String name) {
        return plugins.apply(kind, name);
    }

    private CompletableFuture<Long> ask(BalanceCalls.Wish wish) {
        Errand errand = new Errand(wish);
        if (waiting.incrementAndGet() > MAX_WAITING) {
            errand.result.completeExceptionally(new RamjetException(
                    ErrorCode.UNAVAILABLE, MAX_WAITING + " requests to move tablets are waiting already; try again"));
        } else {
            agenda.execute(errand::begin);
        }
        return errand.result.whenComplete((_, _) -> waiting.decrementAndGet());
    }

    /** One wish on its way. */
    private final class Errand {
        final CompletableFuture<Long> result = new CompletableFuture<>();
        private final BalanceCalls.Wish wish;
        private long deadlineNs;
        private int repeats;

        Errand(BalanceCalls.Wish wish) {
            this.wish = wish;
        }

        void begin() {
            deadlineNs = agenda.nowNs() + LEADERLESS_NS;
            send();
        }

        private void send() {
            String address = leader.get();
            if (address == null) {
                sendLater();
                return;
            }
            long timeoutNs = ANSWER_NS + (wish instanceof BalanceCalls.Rebalance ? Desk.MOVES_PATIENCE_NS : 0);
            agenda.when(
                    peers.call(address, Lane.COMMAND, new BalanceCalls.Petition(wish), timeoutNs),
                    this::onAnswer,
                    this::onFailure);
        }

        private void sendLater() {
            if (agenda.nowNs() - deadlineNs < 0) {
                agenda.after(PAUSE_NS, this::send);
            } else {
                result.completeExceptionally(new RamjetException(
                        repeats == 0 ? ErrorCode.UNAVAILABLE : ErrorCode.OUTCOME_UNKNOWN,
                        "the coordinator has no leader that this node can reach; start the nodes that are down"));
            }
        }

        private void onAnswer(BalanceCalls.Granted granted) {
            if (granted.after().isEmpty()) {
                sendLater();
            } else {
                granted.after().forEach(adopt);
                result.complete(granted.job());
            }
        }

        // A second migrate would be refused for overlapping the first. The other wishes can be repeated.
        private void onFailure(RamjetException failure) {
            if (failure.code() == ErrorCode.UNAVAILABLE && Peers.wasUnanswered(failure)) {
                sendLater();
            } else if (failure.code() != ErrorCode.OUTCOME_UNKNOWN) {
                result.completeExceptionally(failure);
            } else if (!(wish instanceof BalanceCalls.Migrate) && repeats++ < MAX_REPEATS) {
                agenda.after(PAUSE_NS, this::begin);
            } else {
                result.completeExceptionally(new RamjetException(
                        ErrorCode.OUTCOME_UNKNOWN,
                        "the coordinator's leader may have taken the request (" + failure.getMessage()
                                + "); ramjet status shows whether it did"));
            }
        }
    }
}
