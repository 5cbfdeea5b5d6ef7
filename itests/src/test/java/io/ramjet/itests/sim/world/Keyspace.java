package io.ramjet.itests.sim.world;

import io.ramjet.itests.sim.check.Write;
import io.ramjet.spi.store.Catalog;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** The groups of keys of one run, and the choice of what to do with them next. */
final class Keyspace {
    static final List<String> TABLES = List.of(Catalog.DEFAULT_TABLE, "second");

    /** Most calls go to the first few groups. The rest are seldom written, and so live through checkpoints. */
    private static final int HOT_GROUPS = 4;

    private static final int GROUPS = 14;
    /** A group with more unknown outcomes than this gets no more calls, which bounds the checker's search. */
    private static final int MAX_UNKNOWNS = 5;

    private final World world;
    private final Scenario scenario;
    private final List<Group> all = new ArrayList<>();
    private final List<Group> inUse = new ArrayList<>();
    private long lastNumber;

    Keyspace(World world, Scenario scenario) {
        this.world = world;
        this.scenario = scenario;
        for (int i = 0; i < GROUPS; i++) {
            inUse.add(newGroup(TABLES.get(i % TABLES.size())));
        }
    }

    List<Group> all() {
        return all;
    }

    List<Group> of(String table) {
        return all.stream().filter(group -> group.table.equals(table)).toList();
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
        // Far apart, so that no sum of increments looks like a value that was written.
        long value = world.chance(0.25) ? 0 : ++lastNumber * 1_000_000;
        long required = world.chance(0.3) ? group.seenVersion(key) : Write.Edit.ANY;
        return new Write.Edit(key, value, required, value != 0 && scenario.expiries() && world.chance(0.4));
    }

    private Group nextGroup() {
        int index = world.random.nextInt(world.chance(0.75) ? HOT_GROUPS : GROUPS);
        Group group = inUse.get(index);
        if (group.mayHaveLost() || group.unknowns() > MAX_UNKNOWNS) {
            inUse.set(index, newGroup(group.table));
        }
        return inUse.get(index);
    }

    private Group newGroup(String table) {
        all.add(new Group(table, all.size() + "-" + world.random.nextInt(1000)));
        return all.getLast();
    }
}
