package io.ramjet.itests.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.ramjet.api.ClientOptions;
import io.ramjet.api.Ramjet;
import io.ramjet.api.Table;
import io.ramjet.itests.NodeProcess;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import redis.clients.jedis.Jedis;

/** What passes over a transport is told by the bytes that each node has counted on it. */
@Tag("long")
class TransportsInClusterIT {
    private static final Records RECORDS = new Records(2000, 1000);
    private static final long BYTES = (long) RECORDS.count() * RECORDS.valueBytes();
    private static final String PEER_BYTES = "peer_received_bytes";

    @ParameterizedTest
    @ValueSource(strings = {"shm", "udp"})
    void nodesServeReplicateForwardMigrateAndRecoverOverAnotherTransport(String transport) {
        try (LocalCluster cluster =
                        LocalCluster.start(3, "transport=" + transport, "replication.copies=2", "balance.auto=false");
                Ramjet client =
                        Ramjet.connect(transport + "://" + cluster.node("n1").server())) {
            cluster.awaitStatus(status -> status.everyNodeOffers(transport));
            Table table = client.defaultTable();
            RECORDS.writeTo(table);
            assertThat(counted(cluster, transport, "client_received_bytes", "n1"))
                    .isGreaterThan(BYTES);
            assertThat(counted(cluster, transport, PEER_BYTES, "n2", "n3")).isGreaterThan(BYTES);

            try (Jedis redis = new Jedis("127.0.0.1", cluster.node("n2").respPort())) {
                until(() -> redis.get("key7").length() == RECORDS.valueBytes()
                        && counted(cluster, transport, "forwarder_received_bytes", "n2") > RECORDS.valueBytes());
            }

            long beforeMove = counted(cluster, transport, PEER_BYTES, "n3");
            new Operator(cluster.node("n1")).run("migrate --slots 0-16383 --to n3");
            assertThat(counted(cluster, transport, PEER_BYTES, "n3") - beforeMove)
                    .isGreaterThan(BYTES);

            long beforeDeath = counted(cluster, transport, PEER_BYTES, "n1", "n2");
            try (Counting counting = new Counting(table)) {
                counting.awaitProgress();
                cluster.node("n3").kill();
                counting.awaitProgress();
            }
            RECORDS.assertAllIn(table);
            // The new owners copy all records to each other, and one of them has had to fetch its half first.
            assertThat(counted(cluster, transport, PEER_BYTES, "n1", "n2") - beforeDeath)
                    .isGreaterThan(BYTES * 7 / 5);
            assertThat(client.transports()).containsEntry("n1", transport).containsEntry("n2", transport);
        }
    }

    @Test
    void aClusterSwapsUnderLoadRefusesWhatOneNodeCannotStartAndKeepsItsChoice() throws IOException {
        try (LocalCluster cluster = LocalCluster.start(3, "balance.auto=false");
                Ramjet client = Ramjet.connect(
                        cluster.anyLive().server(), ClientOptions.defaults().withExactlyOnce(false))) {
            Operator operator = new Operator(cluster.node("n2"));
            NodeProcess third = cluster.node("n3");
            // With no lease, a call that a swap cut off would fail, and could not be repeated unseen.
            try (Counting counting = new Counting(client.createTable("spread"))) {
                for (String transport : List.of("shm", "udp,shm", "tcp", "shm")) {
                    assertThat(operator.run("swap transport " + transport)).contains("Swapped the transport");
                    awaitUse(cluster, client, counting, transport.split(",")[0]);
                }
                try (DatagramSocket _ = new DatagramSocket(third.peerPort(), InetAddress.getLoopbackAddress())) {
                    assertThat(operator.refusal("swap transport udp"))
                            .contains("nothing was swapped", "node n3", "stop what listens there");
                }
                awaitUse(cluster, client, counting, "shm");
                operator.run("swap transport udp");
                awaitUse(cluster, client, counting, "udp");
            }
            assertThat(cluster.logs()).doesNotContain("WARN");

            try (DatagramSocket socket = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
                socket.send(new DatagramPacket(new byte[3], 3, InetAddress.getLoopbackAddress(), third.nativePort()));
            }
            cluster.awaitStatus(status ->
                    !status.transport("n3", "udp").getAsJsonObject("dropped").isEmpty());
            assertThat(operator.run("status")).containsPattern("udp +n3 +udp://127.0.0.1:\\d+ +dropped_\\w+=\\d");

            third.kill();
            try (DatagramSocket _ = new DatagramSocket(third.nativePort(), InetAddress.getLoopbackAddress())) {
                assertThat(cluster.heal().notes())
                        .anyMatch(note -> note.startsWith("node n3 cannot start the transport udp: cannot listen"));
            }
            operator.run("swap transport udp");
            assertThat(cluster.status().everyNodeOffers("udp")).isTrue();
            assertThat(cluster.status().notes()).noneMatch(note -> note.contains("transport"));
        }
    }

    private static void awaitUse(LocalCluster cluster, Ramjet client, Counting counting, String transport) {
        until(() -> client.transports().equals(Map.of("n1", transport, "n2", transport, "n3", transport)));
        if (transport.equals("tcp")) {
            counting.awaitProgress();
            return;
        }
        for (String counter : List.of("client_received_bytes", PEER_BYTES)) {
            long before = counted(cluster, transport, counter, "n1", "n2", "n3");
            counting.awaitProgress();
            until(() -> counted(cluster, transport, counter, "n1", "n2", "n3") > before + 5000);
        }
    }

    private static long counted(LocalCluster cluster, String transport, String counter, String... nodes) {
        long sum = 0;
        for (String node : nodes) {
            sum += LocalCluster.statusAt(cluster.node(node)).counted(node, transport, counter);
        }
        return sum;
    }

    private static void until(Callable<Boolean> condition) {
        await().pollInSameThread()
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(50))
                .atMost(LocalCluster.PATIENCE)
                .until(condition);
    }
}
