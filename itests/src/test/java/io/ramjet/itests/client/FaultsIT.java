package io.ramjet.itests.client;

import static io.ramjet.api.ErrorCode.INVALID_ARGUMENT;
import static io.ramjet.api.ErrorCode.OUTCOME_UNKNOWN;
import static io.ramjet.api.ErrorCode.OUT_OF_MEMORY;
import static io.ramjet.api.ErrorCode.UNAVAILABLE;
import static io.ramjet.itests.client.Failures.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.ramjet.api.Change;
import io.ramjet.api.ClientOptions;
import io.ramjet.api.Durability;
import io.ramjet.api.Ramjet;
import io.ramjet.api.StoredRecord;
import io.ramjet.api.Table;
import io.ramjet.api.TableOptions;
import io.ramjet.itests.FreePorts;
import io.ramjet.itests.NodeProcess;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What a caller learns when the connection or the node fails, and how the client goes on. */
class FaultsIT {
    @RegisterExtension
    private static final SharedNode NODE = new SharedNode();

    @Test
    void aChangeWhoseReplyIsLostHasAnUnknownOutcomeAndIsNeverSentAgain() throws IOException {
        Table direct = NODE.newTable();
        try (Relay relay = new Relay(NODE.process().nativePort());
                Ramjet client = Ramjet.connect(relay.address())) {
            Table table = client.table(direct.name());
            table.write("other", "opens the table");
            relay.holdReplies();
            var read = table.async().read("n");
            var sum = table.async().increment("n", 1);
            await().until(() -> direct.read("n").isPresent());
            long sentBytes = relay.requestBytes();
            // This one waits in the client for its table's id, which never comes.
            var unsent = client.defaultTable().async().write("unsent", "v");
            await().until(() -> relay.requestBytes() > sentBytes);
            relay.cut();

            assertFails(OUTCOME_UNKNOWN, "may or may not", sum);
            assertFails(UNAVAILABLE, "try again", read);
            assertFails(UNAVAILABLE, "not applied", unsent);
            assertThat(table.increment("n", 1)).isEqualTo(2);
            assertThat(client.defaultTable().read("unsent")).isEmpty();
            assertThat(relay.connections()).isEqualTo(2);
        }
    }

    @Test
    void aSilentNodeFailsACallAtTheTimeout() throws IOException {
        Table direct = NODE.newTable();
        try (Relay relay = new Relay(NODE.process().nativePort());
                Ramjet client =
                        Ramjet.connect(relay.address(), ClientOptions.defaults().withTimeout(Duration.ofSeconds(2)))) {
            Table table = client.table(direct.name());
            table.read("opens the table");
            relay.holdReplies();
            assertFails(OUTCOME_UNKNOWN, "did not answer within 2000 ms", () -> table.increment("n", 1));
            assertThat(direct.read("n").map(StoredRecord::text)).contains("1");
        }
    }

    @Test
    void aWrongAddressIsExplained() {
        int port = FreePorts.next();
        assertFails(UNAVAILABLE, "no node answers at 127.0.0.1:" + port, () -> Ramjet.connect("127.0.0.1:" + port));
        assertFails(
                UNAVAILABLE,
                "is a Redis port",
                () -> Ramjet.connect("127.0.0.1:" + NODE.process().respPort()));
        assertFails(INVALID_ARGUMENT, "HOST:PORT", () -> Ramjet.connect("127.0.0.1"));
        assertFails(INVALID_ARGUMENT, "no transport named smoke", () -> Ramjet.connect("smoke://127.0.0.1:" + port));
    }

    @Test
    void oneClientOutlivesAFullNodeItsDeathAndItsRestart() {
        try (NodeProcess node = NodeProcess.start("memory=32m");
                Ramjet client = Ramjet.connect(node.server())) {
            Table kept = client.createTable("kept");
            kept.multiWrite(List.of(
                    Change.write("a", "1").withFlags(5).expireAfter(Duration.ofDays(1)), Change.write("b", "2")));
            StoredRecord before = kept.read("a").orElseThrow();
            Table cache = client.createTable("cache", TableOptions.defaults().withDurability(Durability.NONE));
            fillAndFree(cache);

            node.kill();
            assertFails(UNAVAILABLE, node.server(), () -> kept.read("a"));
            assertFails(UNAVAILABLE, node.server(), () -> kept.write("b", "while it was down"));

            node.restart();
            assertThat(kept.read("a")).contains(before);
            assertThat(kept.read("b").map(StoredRecord::text)).contains("2");
            assertThat(kept.apply(Change.write("a", "3").ifVersion(before.version()))
                            .version())
                    .isGreaterThan(before.version());
            assertThat(cache.scan()).isEmpty();
        }
    }

    private static void fillAndFree(Table table) {
        byte[] value = new byte[200_000];
        assertFails(OUT_OF_MEMORY, "memory", () -> {
            for (int i = 0; i < 256; i++) {
                table.write(new byte[] {(byte) i}, value);
            }
        });
        for (int i = 0; i < 50; i++) {
            assertThat(table.delete(new byte[] {(byte) i})).isTrue();
        }
        assertThat(table.write(new byte[] {0}, value)).isPositive();
    }
}
