package io.ramjet.itests.sim.world;

import io.ramjet.api.RamjetException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** The clients of one run. They call at a slow pace, and in bursts around the faults. One of them only reads. */
final class Workload implements AutoCloseable {
    static final int READER = 0;

    private static final int CLIENTS = 3;
    /** For a client that writes. It bounds the unknown outcomes, and the results that are saved for it. */
    static final int MAX_UNANSWERED = 5;

    private static final long PACE_NS = 400 * World.MS;
    private static final long MAX_TIMEOUT_MS = 8000;
    private static final long PATIENCE_NS = 30 * World.SECOND;

    final Keyspace keyspace;
    final List<Machine> machines;

    private final Cluster cluster;
    private final World world;
    private final Machine auditor;
    private final List<Client> clients = new ArrayList<>();
    private boolean calling;

    Workload(Cluster cluster) {
        this.cluster = cluster;
        world = cluster.world;
        keyspace = new Keyspace(world, cluster.scenario);
        machines = IntStream.range(0, CLIENTS)
                .mapToObj(i -> cluster.network.addMachine("c" + i))
                .toList();
        auditor = cluster.network.addMachine("c" + CLIENTS);
    }

    void start() {
        calling = true;
        for (int i = 0; i < CLIENTS; i++) {
            clients.add(newClient(i));
            keepCalling(i);
        }
    }

    /** Has the clients make a number of calls within the given time. */
    void burst(int calls, long withinNs) {
        for (int i = 0; i < calls; i++) {
            world.after(world.random.nextLong(withinNs), () -> call(world.random.nextInt(CLIENTS)));
        }
    }

    void crashClient() {
        int index = world.random.nextInt(CLIENTS);
        clients.get(index).close();
        clients.set(index, newClient(index));
    }

    Runnable pauseClient() {
        return world.pick(clients).process.pause();
    }

    /** Makes no more calls, and lets the clients end theirs and leave. */
    void finish() {
        calling = false;
        world.await(
                2 * MAX_TIMEOUT_MS * World.MS,
                () -> clients.stream()
                        .filter(client -> client.unanswered() > 0)
                        .findFirst()
                        .map(_ -> "a call has outlived its timeout"));
        clients.forEach(Client::leave);
    }

    /** Reads every group through a new client, and writes to each. The cluster has settled, so all must succeed. */
    void audit() {
        Client client = new Client(cluster, auditor, Duration.ofNanos(PATIENCE_NS));
        clients.add(client);
        Iterator<Group> groups = keyspace.all().iterator();
        for (int i = 0; i < MAX_UNANSWERED; i++) {
            audit(client, groups);
        }
        world.await(
                PATIENCE_NS,
                () -> client.unanswered() > 0 ? Optional.of("the last calls get no answer") : Optional.empty());
        client.leave();
    }

    @Override
    public void close() {
        clients.forEach(Client::close);
    }

    private void audit(Client client, Iterator<Group> groups) {
        if (!groups.hasNext()) {
            return;
        }
        Group group = groups.next();
        Consumer<RamjetException> violate = failure ->
                world.violate("a call on " + group + " failed in a settled cluster: " + failure.getMessage());
        client.call(
                Errand.readAll(group),
                read -> {
                    group.addLastRead(read);
                    client.call(
                            Errand.increment(group, 0),
                            sum -> {
                                if (!group.mayHaveLost()) {
                                    group.add(sum);
                                }
                                audit(client, groups);
                            },
                            violate);
                },
                violate);
    }

    private Client newClient(int index) {
        return new Client(cluster, machines.get(index), Duration.ofMillis(world.spread(500, MAX_TIMEOUT_MS)));
    }

    private void keepCalling(int index) {
        world.after(world.random.nextLong(PACE_NS), () -> {
            if (calling) {
                call(index);
                keepCalling(index);
            }
        });
    }

    private void call(int index) {
        Client client = clients.get(index);
        if (calling
                && client.unanswered() < (index == READER ? Client.WINDOW : MAX_UNANSWERED)
                && !client.process.isPaused()) {
            Errand errand = index == READER || world.chance(0.2) ? keyspace.nextRead() : keyspace.nextChange();
            client.call(errand, errand.group()::add, _ -> {});
        }
    }
}
