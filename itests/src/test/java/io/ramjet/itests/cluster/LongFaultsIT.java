package io.ramjet.itests.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.ramjet.api.Ramjet;
import io.ramjet.api.Table;
import io.ramjet.itests.FreePorts;
import io.ramjet.itests.NodeProcess;
import java.nio.file.Files;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Faults that need more nodes or more time than {@code bin/test} has. */
@Tag("soak")
class LongFaultsIT {
    @Test
    void aVoterThatStaysDownIsReplacedSoASecondOneMayDie() {
        try (LocalCluster cluster = LocalCluster.start(3, "voter.replace.ms=1000");
                Ramjet client = cluster.connect()) {
            cluster.grow(2);
            try (Counting counting = new Counting(client.createTable("counters"))) {
                for (String victim : List.of("n1", "n2")) {
                    counting.awaitProgress();
                    cluster.node(victim).kill();
                    cluster.awaitStatus(
                            it -> it.voters().size() == 3 && !it.voters().contains(victim));
                    cluster.awaitRecovered();
                }
                assertThat(cluster.heal().voters()).containsExactly("n3", "n4", "n5");
                counting.awaitProgress();
            }
        }
    }

    @Test
    void aSecondNodeDiesWhileTheFirstIsRecovered() {
        Records records = new Records(2000, 30_000);
        try (LocalCluster cluster = LocalCluster.start(3, "durability=buffered");
                Ramjet client = cluster.connect()) {
            cluster.grow(2);
            Table table = client.createTable("records");
            records.writeTo(table);
            cluster.node("n4").kill();
            cluster.awaitStatus(it -> it.names("down").contains("n4"));
            cluster.leader().kill();

            cluster.awaitRecovered();
            records.assertAllIn(table);
        }
    }

    @Test
    void eitherOfTwoNodesComesBackWithItsData() {
        try (LocalCluster cluster = LocalCluster.start(2);
                Ramjet client = cluster.connect()) {
            Table table = client.createTable("records");
            Records.FEW.writeTo(table);
            for (String name : cluster.names()) {
                cluster.node(name).kill();
                assertThat(cluster.heal().notes()).singleElement().asString().startsWith("failover needs three nodes");
                Records.FEW.assertAllIn(table);
            }
        }
    }

    @Test
    void eachNodeInTurnIsKilledStoppedAndPausedUnderIncrements() {
        try (LocalCluster cluster = LocalCluster.start(3, "durability=buffered");
                Ramjet client = cluster.connect();
                Counting counting = new Counting(client.createTable("counters"))) {
            for (String name : cluster.names()) {
                NodeProcess node = cluster.node(name);
                node.restart();
                cluster.awaitRecovered();
                counting.awaitProgress();

                assertThat(node.stop()).isZero();
                cluster.heal();
                counting.awaitProgress();

                long incarnation = cluster.status().incarnation(name);
                NodeProcess other = cluster.nodes().get(name.equals("n1") ? 1 : 0);
                node.pause();
                cluster.awaitStatus(other, it -> it.names("down").contains(name));
                node.resume();
                cluster.awaitStatus(node, it -> it.incarnation(name) > incarnation);
                cluster.awaitRecovered();
                counting.awaitProgress();
            }
        }
    }

    @Test
    void aVoterComesBackOnOtherPorts() {
        try (LocalCluster cluster = LocalCluster.start(3)) {
            cluster.node("n3")
                    .restart(Stream.of("port", "native.port", "consensus.port", "peer.port")
                            .map(key -> key + "=" + FreePorts.next())
                            .toArray(String[]::new));
            cluster.awaitRecovered();
            try (Ramjet client = cluster.connect()) {
                Records.FEW.writeTo(client.defaultTable());
                cluster.node("n1").kill();
                Records.FEW.assertAllIn(client.defaultTable());
            }
        }
    }

    @Test
    void aSeedThatStartsLaterIsWaitedFor() {
        int port = FreePorts.next();
        try (NodeProcess joiner =
                NodeProcess.builder().set("join", "127.0.0.1:" + port).launch()) {
            await().atMost(LocalCluster.PATIENCE)
                    .until(() -> Files.exists(joiner.data().resolve("node")));
            try (NodeProcess seed = NodeProcess.start("native.port=" + port)) {
                joiner.awaitReady();
                assertThat(LocalCluster.statusAt(seed).names("up")).hasSize(2);
            }
        }
    }
}
