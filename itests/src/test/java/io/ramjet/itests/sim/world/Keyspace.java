package io.ramjet.itests.sim.world;

import io.ramjet.api.Limits;
import io.ramjet.coordinator.ClusterState;
import io.ramjet.itests.sim.check.Write;
import io.ramjet.spi.store.Catalog;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The groups of keys of one run, and the choice of what to do with them next. */
final class Keyspace {
    static final List<String> TABLES = List.of(Catalog.DEFAULT_TABLE, "second");

    /** Most calls go to the first few groups. The rest are seldom written, and so live through checkpoints. */
    private static final int HOT_GROUPS = 4;

    private static final int GROUPS = 14;
    /** A group with more unknown outcomes than this gets no more calls, which bounds the checker's search. */
    private static final int MAX_UNKNOWNS = 5;

    private final Cluster cluster;
    private final World world;
    private final Scenario scenario;
    private final int firstSlot;
    private final List<Group> all = new ArrayList<>();
    private final List<Group> inUse = new ArrayList<>();
    private long lastNumber;

    Keyspace(Cluster cluster) {
        this.cluster = cluster;
        world = cluster.world;
        scenario = cluster.scenario;
        firstSlot = world.random.nextInt(Limits.SLOTS - scenario.keySlots() + 1);
        for (int i = 0; i < GROUPS; i++) {
            inUse.add(newGroup(TABLES.get(i % TABLES.size())));
        }
    }

    List<Group> all() {
        return all;
    }

    /** Those that get calls, the busiest first. */
    List<Group> inUse() {
        return inUse;
    }

    List<Group> of(String table) {
        return all.stream().filter(group -> group.table.equals(table)).toList();
    }

    /** The slots of the first table that may have keys. */
    Range span() {
        return new Range(TABLES.getFirst(), firstSlot, firstSlot + scenario.keySlots() - 1);
    }

    /** All of them but the two at the ends. */
    Range middle() {
        return new Range(TABLES.getFirst(), firstSlot + 1, firstSlot + scenario.keySlots() - 2);
    }

    /** Adds groups that no call picks by chance, so that nothing writes over what happens to them. */
    List<Group> addSleepers(String table, int count) {
        return Stream.generate(() -> newGroup(table)).limit(count).toList();
    }

    /** Gives both keys a new value, or deletes them. */
    Errand replace(Group group, boolean present) {
        List<Write.Edit> edits = IntStream.range(0, Group.KEYS)
                .mapToObj(key -> new Write.Edit(key, present ? nextValue() : 0, Write.Edit.ANY, false))
                .toList();
        return Errand.write(group, edits, (int) world.spread(1, 128), Duration.ZERO);
    }

    Errand nextRead() {
        Group group = nextGroup();
        return world.chance(0.5) ? Errand.readAll(group) : Errand.read(group, world.random.nextInt(Group.KEYS));
    }

    Errand nextChange() {
        Group group = nextGroup();
        int kind = world.random.nextInt(10);
        if (kind < 3) {
            return Errand.increment(group, ++lastNumber);
        }
        List<Write.Edit> edits = kind < 8
                ? List.of(edit(group, world.random.nextInt(Group.KEYS)))
                : IntStream.range(0, Group.KEYS)
                        .mapToObj(key -> edit(group, key))
                        .toList();
        int padding = (int) world.spread(1, world.chance(0.03) ? 2L * scenario.segmentBytes() : 128);
        return Errand.write(group, edits, padding, Duration.ofMillis(world.spread(20, 5000)));
    }

    private Write.Edit edit(Group group, int key) {
        long value = world.chance(0.25) ? 0 : nextValue();
        long required = world.chance(0.3) ? group.seenVersion(key) : Write.Edit.ANY;
        return new Write.Edit(key, value, required, value != 0 && scenario.expiries() && world.chance(0.4));
    }

    /** Far apart, so that no sum of increments looks like a value that was written. */
    private long nextValue() {
        return ++lastNumber * 1_000_000;
    }

    /** Mostly one that is moving, if any is. */
    Group nextGroup() {
        List<Integer> moving = IntStream.range(0, GROUPS)
                .filter(each -> isMoving(inUse.get(each)))
                .boxed()
                .toList();
        int index = !moving.isEmpty() && world.chance(0.8)
                ? world.pick(moving)
                : world.random.nextInt(world.chance(0.75) ? HOT_GROUPS : GROUPS);
        Group group = inUse.get(index);
        if (group.mayHaveLost() || group.unknowns() > MAX_UNKNOWNS) {
            inUse.set(index, newGroup(group.table));
        }
        return inUse.get(index);
    }

    private boolean isMoving(Group group) {
        ClusterState state = cluster.state();
        return state.moves().running().stream()
                .anyMatch(move -> state.table(group.table).stream()
                        .anyMatch(table -> move.order().overlaps(table.id(), group.slot, group.slot)));
    }

    private Group newGroup(String table) {
        all.add(new Group(table, firstSlot + world.random.nextInt(scenario.keySlots()), all.size()));
        return all.getLast();
    }
}
