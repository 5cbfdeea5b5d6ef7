package io.ramjet.itests.infiniband;

import static io.ramjet.itests.infiniband.NodeChecks.builder;
import static io.ramjet.itests.infiniband.NodeChecks.until;
import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.api.Ramjet;
import io.ramjet.api.Table;
import io.ramjet.itests.Cli;
import io.ramjet.itests.NodeProcess;
import io.ramjet.itests.cluster.ClusterStatus;
import org.junit.jupiter.api.Test;

/** Three real nodes. */
class ClusterChecks {
    private static final int RECORDS = 60;

    @Test
    void nodesReplicateMigrateRecoverAndSwapAway() {
        try (NodeProcess first = builder("first").start();
                NodeProcess second =
                        builder("second").set("join", first.server()).start();
                NodeProcess third = builder("third").set("join", first.server()).start();
                Ramjet client = Ramjet.connect(first.server(), NodeChecks.OPTIONS)) {
            until(() -> status(client).names("up").size() == 3 && status(client).everyNodeOffers("infiniband"));
            Table table = client.defaultTable();
            for (int i = 0; i < RECORDS; i++) {
                table.write("key" + i, value(i));
            }
            until(() -> status(client).isSpread("default") && status(client).isSettled());
            long before = status(client).counted("first", "infiniband", "peer_received_bytes");
            run("migrate", "--slots", "0-16383", "--to", "third", "--server", second.server());
            until(() -> status(client).isSettled());
            // The third node's journal now has every record, and the first holds a copy of it.
            assertThat(status(client).counted("first", "infiniband", "peer_received_bytes") - before)
                    .isGreaterThan(RECORDS / 2 * value(0).length());

            third.kill();
            assertWhole(table);
            assertThat(status(client).recoveries()).isNotEmpty();
            until(() -> assertWhole(table)
                    && "infiniband".equals(client.transports().get("first")));

            run("swap", "transport", "tcp", "--server", first.server());
            until(() -> assertWhole(table) && "tcp".equals(client.transports().get("first")));
        }
    }

    private static boolean assertWhole(Table table) {
        for (int i = 0; i < RECORDS; i++) {
            assertThat(table.read("key" + i).orElseThrow().text()).isEqualTo(value(i));
        }
        return true;
    }

    private static void run(String... arguments) {
        Cli.Result result = Cli.run(arguments);
        assertThat(result.exitCode()).as(result.toString()).isZero();
    }

    private static ClusterStatus status(Ramjet client) {
        return ClusterStatus.parse(client.statusJson());
    }

    private static String value(int index) {
        return Character.toString('0' + index).repeat(10_000);
    }
}
