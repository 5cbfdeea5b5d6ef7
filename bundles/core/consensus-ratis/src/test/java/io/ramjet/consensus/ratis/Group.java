package io.ramjet.consensus.ratis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import io.ramjet.api.Durability;
import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.coordinator.ClusterState;
import io.ramjet.coordinator.Command;
import io.ramjet.coordinator.Consensus;
import io.ramjet.spi.transport.Locator;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.awaitility.core.ConditionFactory;

/** Real replicas on loopback. Node {@code a} founds the group. */
final class Group implements AutoCloseable {
    private final Path root;
    private final Map<String, Consensus> running = new TreeMap<>();
    private final Map<String, Integer> ports = new HashMap<>();

    Group(Path root) {
        this.root = root;
    }

    static ErrorCode failure(CompletableFuture<?> future) {
        Throwable thrown = catchThrowable(() -> future.get(10, TimeUnit.SECONDS));
        assertThat(thrown).isInstanceOf(ExecutionException.class).cause().isInstanceOf(RamjetException.class);
        return ((RamjetException) thrown.getCause()).code();
    }

    static ConditionFactory soon() {
        return await().pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(5))
                .atMost(Duration.ofSeconds(20));
    }

    static Command create(String table) {
        return new Command.CreateTable(table, "log", Durability.SYNC);
    }

    static Command enlist(String node, long journalId) {
        return new Command.Enlist(node, journalId, 0, journalId, new ClusterState.Profile(node, 3, Map.of(), Map.of()));
    }

    /** Starts these nodes, and gives the cluster an identity and a member. */
    void found(long clusterId, String... names) throws IOException {
        start(names);
        get("a").submit(new Command.Found(clusterId, 2)).join();
        get("a").submit(enlist("a", 1)).join();
    }

    /** Starts these nodes, each on the port that it had before, if it had one. */
    void start(String... names) throws IOException {
        for (String name : names) {
            Locator address = new Locator("tcp", "127.0.0.1", ports.getOrDefault(name, 0));
            Consensus consensus = RatisConsensus.start(name, folder(name), address, name.equals("a"));
            running.put(name, consensus);
            ports.put(name, consensus.address().port());
        }
    }

    /** Starts a node on another port than before. */
    void startElsewhere(String name) throws IOException {
        try (ServerSocket _ = new ServerSocket(ports.remove(name), 1, InetAddress.getLoopbackAddress())) {
            start(name);
        }
    }

    void stop(String... names) {
        for (String name : names) {
            running.remove(name).close();
        }
    }

    Consensus get(String name) {
        return running.get(name);
    }

    ReplicaFolder folder(String name) {
        return new ReplicaFolder(root.resolve(name));
    }

    Map<String, String> addresses(String... names) {
        return Stream.of(names).collect(Collectors.toMap(name -> name, name -> "127.0.0.1:" + ports.get(name)));
    }

    /** Waits until one of these leads, and returns its name. */
    String leaderAmong(String... names) {
        return soon().until(
                        () -> Stream.of(names)
                                .filter(name -> get(name).leaderTerm() > 0)
                                .findFirst(),
                        Optional::isPresent)
                .orElseThrow();
    }

    /** Has whoever leads among the running nodes make these the voters, and tries again as a supervisor does. */
    void setVoters(Map<String, String> voters) {
        soon().ignoreExceptions().untilAsserted(() -> leader().setVoters(voters).join());
    }

    /** Commits a command that may be repeated, and waits until these nodes have it. */
    void replicate(String... names) {
        ClusterState after = soon().ignoreExceptions()
                .until(() -> leader().submit(new Command.GrantVersions(1)).join(), _ -> true);
        for (String name : names) {
            soon().untilAsserted(() -> assertThat(get(name).state()).as(name).isEqualTo(after));
        }
    }

    /** Commits until the leader no longer has the entries that it had. */
    void purge(String leader) throws IOException {
        long last = CommitMark.read(folder(leader).mark()).index();
        while (Segment.readAll(folder(leader).log()).getFirst().firstIndex() <= last + 3) {
            for (int i = 0; i < 16; i++) {
                long client = get(leader)
                                .submit(new Command.OpenClient())
                                .join()
                                .clients()
                                .nextId()
                        - 1;
                get(leader)
                        .submit(new Command.CloseClients(Collections.nCopies(60, client)))
                        .join();
            }
        }
    }

    private Consensus leader() {
        return running.values().stream()
                .max(Comparator.comparingLong(Consensus::leaderTerm))
                .orElseThrow();
    }

    @Override
    public void close() {
        running.values().forEach(Consensus::close);
    }
}
