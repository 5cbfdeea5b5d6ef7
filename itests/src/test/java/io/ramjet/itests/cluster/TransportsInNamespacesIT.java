package io.ramjet.itests.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.ramjet.itests.Cli;
import io.ramjet.itests.NodeProcess;
import io.ramjet.itests.Programs;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Three nodes, each in a network namespace of its own. A DPDK port shares the veth interface with the kernel. */
class TransportsInNamespacesIT {
    private static final int RECORDS = 250;
    private static final int VALUE_BYTES = 8000;
    private static final long BYTES = (long) RECORDS * VALUE_BYTES;
    private static final String PEER_BYTES = "peer_received_bytes";

    private Namespaces network;
    private String transport = "dpdk";
    private long total;

    @Test
    @Tag("long")
    void nodesReplicateForwardMigrateAndRecoverOverDpdk() {
        Programs.require("dpdk-devbind.py");
        Programs.require("redis-cli");
        try (Namespaces made = new Namespaces()) {
            network = made;
            network.addHosts(3);
            try (NodeProcess _ = node(1).start();
                    NodeProcess second = node(2).launch();
                    NodeProcess third = node(3).launch()) {
                List.of(second, third).forEach(NodeProcess::awaitReady);
                await().atMost(LocalCluster.PATIENCE).until(() -> status(1).everyNodeOffers("dpdk"));

                assertThat(redis(2, i -> "SET key" + i + " " + value(i))).isEqualTo(lines(_ -> "OK"));
                assertThat(counted(1, "client_received_bytes")).isGreaterThan(BYTES / 2);
                long beforeMove = counted(3, PEER_BYTES);
                assertThat(counted(2, PEER_BYTES) + beforeMove).isGreaterThan(BYTES);
                assertThat(ramjet(2, "get key7 --server udp://" + portAddress(1) + ":7379")
                                .strip())
                        .isEqualTo(value(7));

                ramjet(1, "migrate --slots 0-16383 --to n3");
                assertThat(counted(3, PEER_BYTES) - beforeMove).isGreaterThan(BYTES);

                long beforeDeath = counted(1, PEER_BYTES) + counted(2, PEER_BYTES);
                third.kill();
                assertThat(redis(1, i -> "GET key" + i)).isEqualTo(lines(TransportsInNamespacesIT::value));
                // The new owners copy all records to each other, and one of them has had to fetch its half first.
                assertThat(counted(1, PEER_BYTES) + counted(2, PEER_BYTES) - beforeDeath)
                        .isGreaterThan(BYTES * 13 / 10);
            }
        }
    }

    @Test
    @Tag("soak")
    void whenDatagramsStopComingCallsGoOnOverTcpExactlyOnceAndLaterComeBack() {
        Programs.require("redis-cli");
        transport = "udp";
        try (Namespaces made = new Namespaces()) {
            network = made;
            network.addHosts(3);
            try (NodeProcess _ = node(1).start();
                    NodeProcess second = node(2).launch();
                    NodeProcess third = node(3).launch()) {
                List.of(second, third).forEach(NodeProcess::awaitReady);
                await().atMost(LocalCluster.PATIENCE).until(() -> status(1).everyNodeOffers("udp"));
                await().atMost(LocalCluster.PATIENCE).until(this::incrementsGoOverUdp);

                // The owner gets no forwarded request, and no answer from a backup. Nor does the forwarder get one.
                List.of(1, 2).forEach(network::cutOffUdp);
                assertThat(incrementsGoOverUdp()).isFalse();
                assertThat(status(1).names("up")).hasSize(3);

                List.of(1, 2).forEach(network::reconnect);
                await().atMost(LocalCluster.PATIENCE).until(this::incrementsGoOverUdp);
                assertThat(status(2).incarnation("n1")).isEqualTo(1);
            }
        }
    }

    /** Increments through the second node, and returns whether the owner has had both the calls and the copies so. */
    private boolean incrementsGoOverUdp() {
        long calls = counted(1, "client_received_bytes");
        long answers = counted(1, PEER_BYTES);
        assertThat(redis(2, _ -> "INCR counter")).isEqualTo(lines(i -> Long.toString(total + i + 1)));
        total += RECORDS;
        return counted(1, "client_received_bytes") > calls + RECORDS && counted(1, PEER_BYTES) > answers + RECORDS;
    }

    private NodeProcess.Builder node(int host) {
        return NodeProcess.builder()
                .wrapper(network.wrapper(host))
                .arguments("--profile", transport.equals("udp") ? "ramcloud" : transport)
                .settings("memory=64m", "threads=1", "port=6379", "native.port=7379", "bind=0.0.0.0")
                .settings("balance.auto=false", "replication.copies=2", "dpdk.device=net_af_packet0,iface=eth0")
                .set("dpdk.address", portAddress(host) + "/24")
                .set("name", "n" + host)
                .set("advertise", Namespaces.address(host))
                .set("join", host == 1 ? "auto" : Namespaces.address(1) + ":7379");
    }

    private static String portAddress(int host) {
        return Namespaces.address(100 + host);
    }

    private static String value(int number) {
        return "%010d".formatted(number).repeat(VALUE_BYTES / 10);
    }

    private static String lines(IntFunction<String> line) {
        return IntStream.range(0, RECORDS).mapToObj(line).collect(Collectors.joining("\n", "", "\n"));
    }

    private String redis(int host, IntFunction<String> command) {
        ProcessBuilder program = new ProcessBuilder(network.wrapper(host));
        program.command().add("redis-cli");
        return Cli.run(program, lines(command).getBytes(StandardCharsets.UTF_8)).stdout();
    }

    private String ramjet(int host, String words) {
        Cli.Result result = network.run(host, Cli.command(List.of(words.split(" "))));
        assertThat(result.exitCode()).as("%s: %s", words, result).isZero();
        return result.stdout();
    }

    private ClusterStatus status(int host) {
        return ClusterStatus.parse(ramjet(host, "status --json"));
    }

    private long counted(int host, String counter) {
        return status(host).counted("n" + host, transport, counter);
    }
}
