package io.ramjet.itests.sim.world;

import io.ramjet.api.Durability;
import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.coordinator.ClusterState;
import io.ramjet.itests.sim.check.Call;
import io.ramjet.itests.sim.check.Flush;
import io.ramjet.spi.store.Catalog;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;

/** Makes and changes the tables, through any node's catalog. */
final class Administrator {
    static final String SPARE_TABLE = "spare";
    private static final long PATIENCE_NS = 30 * World.SECOND;

    private final Cluster cluster;
    private final World world;
    private final Keyspace keyspace;
    private final Set<String> everBuffered = new TreeSet<>();
    /** When each flush began that has not been answered, with its table. */
    private final Set<Flushing> flushing = new LinkedHashSet<>();

    private record Flushing(String table, long startNs) {}

    Administrator(Cluster cluster, Keyspace keyspace) {
        this.cluster = cluster;
        this.world = cluster.world;
        this.keyspace = keyspace;
        note(Keyspace.TABLES.getFirst(), cluster.scenario.first());
    }

    /** The tables that have been asked to be {@code buffered} at some time. */
    Set<String> everBuffered() {
        return everBuffered;
    }

    void createSecondTable() {
        String table = Keyspace.TABLES.getLast();
        insist(catalog -> catalog.create(table, null, note(table, cluster.scenario.second())));
    }

    void allowOneSidedReads() {
        Keyspace.TABLES.forEach(table -> insist(catalog -> catalog.setOneSidedReads(table, true)));
    }

    void createSpareTable() {
        insist(this::createSpare);
    }

    void promoteSecondTable() {
        world.count("tables given a journal under load");
        insist(catalog -> setDurability(catalog, Keyspace.TABLES.getLast()));
    }

    /** Tries some change, which may fail. A table with a move comes first. */
    void changeSomeTable() {
        ClusterState state = cluster.state();
        String table = state.moves().running().stream()
                .findFirst()
                .map(move -> state.table(move.order().tableId()).orElseThrow().name())
                .orElseGet(() -> world.pick(Keyspace.TABLES));
        onSomeNode(catalog -> {
            switch (table.equals(SPARE_TABLE) ? 2 : world.random.nextInt(3)) {
                case 0 -> flush(catalog, table);
                case 1 -> {
                    var _ = cluster.scenario.housings() == Housings.LASTING && world.chance(0.5)
                            ? catalog.setDurability(table, Durability.NONE)
                                    .thenRun(() -> world.count("journals given up for an engine"))
                            : setDurability(catalog, table);
                }
                default -> {
                    var _ = catalog.find(SPARE_TABLE) == null ? createSpare(catalog) : catalog.drop(SPARE_TABLE);
                }
            }
        });
    }

    /** Puts the flushes that were never answered into the histories. */
    void finish() {
        List.copyOf(flushing).forEach(flush -> record(flush, Call.NEVER));
    }

    private CompletableFuture<Void> createSpare(Catalog catalog) {
        return catalog.create(SPARE_TABLE, null, world.pick(List.of(Durability.SYNC, Durability.NONE)));
    }

    private CompletableFuture<Void> setDurability(Catalog catalog, String table) {
        return catalog.setDurability(
                table, note(table, world.pick(List.of(Durability.SYNC, cluster.scenario.weakest()))));
    }

    private Durability note(String table, Durability durability) {
        if (durability == Durability.BUFFERED) {
            everBuffered.add(table);
        }
        return durability;
    }

    private void flush(Catalog catalog, String table) {
        Flushing flush = new Flushing(table, world.nowNs());
        flushing.add(flush);
        catalog.flush(List.of(table)).whenComplete((_, failure) -> {
            if (failure == null) {
                world.count("tables flushed");
                record(flush, world.nowNs());
            } else if (failure.getCause() instanceof RamjetException refusal
                    && refusal.code() != ErrorCode.OUTCOME_UNKNOWN) {
                flushing.remove(flush);
            }
        });
    }

    private void record(Flushing flush, long endNs) {
        if (flushing.remove(flush)) {
            keyspace.of(flush.table())
                    .forEach(group -> group.add(new Call("admin", flush.startNs(), endNs, new Flush())));
        }
    }

    private void insist(Function<Catalog, CompletableFuture<Void>> change) {
        AtomicBoolean done = new AtomicBoolean();
        onSomeNode(catalog -> change.apply(catalog).whenComplete((_, failure) -> {
            done.set(true);
            if (failure != null) {
                world.violate("a table could not be changed in a settled cluster", failure);
            }
        }));
        world.await(
                PATIENCE_NS, () -> done.get() ? Optional.empty() : Optional.of("a change of a table gets no answer"));
    }

    private void onSomeNode(Consumer<Catalog> use) {
        world.pick(cluster.present())
                .running()
                .ifPresent(
                        node -> node.withNode(ready -> use.accept(ready.store().catalog())));
    }
}
