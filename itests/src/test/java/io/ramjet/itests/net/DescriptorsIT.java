package io.ramjet.itests.net;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.itests.NodeProcess;
import io.ramjet.itests.Programs;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class DescriptorsIT {
    private static final int DESCRIPTORS = 1024;
    private static final int ADMITTED = 512;

    @Test
    void clientsCannotTakeTheDescriptorsThatTheJournalNeeds() throws IOException {
        List<Wire> clients = new ArrayList<>();
        try (NodeProcess node = NodeProcess.builder()
                .wrapper(Programs.require("prlimit"), "--nofile=" + DESCRIPTORS)
                .settings("durability=sync", "threads=2")
                .start()) {
            for (int i = 0; i < DESCRIPTORS + 100; i++) {
                Wire client = new Wire(node.respPort());
                clients.add(client);
                if (i < ADMITTED) {
                    assertThat(client.call("PING")).isEqualTo("+PONG");
                } else {
                    assertThat(client.rest()).isEqualTo("-ERR max number of clients reached\r\n");
                }
            }
            String segmentsWorth = "x".repeat(8 << 20);
            for (int i = 0; i < 3; i++) {
                assertThat(clients.getFirst().call("SET", "key" + i, segmentsWorth))
                        .isEqualTo("+OK");
            }
            assertThat(node.output()).contains("limit is " + ADMITTED + ", for lack of file descriptors");
        } finally {
            for (Wire client : clients) {
                client.close();
            }
        }
    }
}
