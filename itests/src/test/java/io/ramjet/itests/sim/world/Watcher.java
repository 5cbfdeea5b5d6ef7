package io.ramjet.itests.sim.world;

import java.time.Duration;

/**
 * A client that reads one key over and over. So it has a hint when something goes wrong, and no other call shows it
 * that its node is silent.
 */
final class Watcher implements AutoCloseable {
    private static final long PACE_NS = 50 * World.MS;

    private final World world;
    private final Keyspace keyspace;
    private final Client client;
    private final int place;
    private final int key;
    private boolean watching = true;

    /** It reads a key of the group that has this place among those in use. */
    Watcher(Cluster cluster, Keyspace keyspace, int place) {
        this.place = place;
        this.keyspace = keyspace;
        world = cluster.world;
        client = new Client(cluster, cluster.network.addMachine("w" + place), Duration.ofSeconds(2));
        key = world.random.nextInt(Group.KEYS);
        look();
    }

    void leave() {
        watching = false;
        world.runUntil(Stage.PATIENCE_NS, "the watcher has its answers", () -> client.unanswered() == 0);
        client.statistics().forEach((name, count) -> {
            if (name.startsWith("one_sided") && count > 0) {
                world.count(name.replace("one_sided_", "one-sided "), count);
            }
        });
        client.leave();
    }

    @Override
    public void close() {
        client.close();
    }

    private void look() {
        if (!watching) {
            return;
        }
        Group group = keyspace.inUse().get(place);
        if (!group.mayHaveLost() && client.unanswered() == 0) {
            client.call(Errand.read(group, key), group::add, _ -> {});
        }
        world.after(world.random.nextLong(2 * PACE_NS), this::look);
    }
}
