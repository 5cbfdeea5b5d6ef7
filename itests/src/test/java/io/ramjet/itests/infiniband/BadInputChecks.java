package io.ramjet.itests.infiniband;

import static io.ramjet.itests.infiniband.InGuest.change;
import static io.ramjet.itests.infiniband.Rig.awaitCount;
import static io.ramjet.itests.infiniband.Rig.count;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.api.RamjetException;
import io.ramjet.itests.infiniband.Rig.Ends;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.RegionExporter;
import io.ramjet.spi.transport.Transport;
import io.ramjet.testkit.transport.Endpoint;
import io.ramjet.transport.infiniband.InfinibandProvider;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Peers that break the protocol, and a machine that lacks something. The JVM may not override limits or modes. */
class BadInputChecks {
    private static final int DATA = 1;
    private static final int OFFER = 2;
    private static final int END = 3;
    private static final int NEWS = 4;

    private record Message(int word, byte[] bytes, int times) {}

    @Test
    void aMessageThatBreaksTheProtocolEndsOnlyItsConnection() throws Exception {
        List<Message> messages = List.of(
                new Message(0x5a5a5a5a, new byte[10], 1),
                new Message(DATA, new byte[0], 1),
                new Message(DATA, new byte[8193], 1),
                new Message(DATA, new byte[1], 17),
                new Message(OFFER, new byte[15], 1),
                new Message(OFFER, offer(Integer.MAX_VALUE), 1),
                new Message(OFFER, offer(-1), 1),
                new Message(OFFER, offer(100), 5),
                new Message(END, new byte[0], 2),
                new Message(NEWS | 1 << 8, new byte[0], 1),
                new Message(NEWS | 1 << 16, new byte[0], 1));
        try (Rig rig = new Rig()) {
            Ends good = rig.connect();
            for (Message message : messages) {
                long dropped = count(rig.server, "dropped_messages");
                try (BarePeer peer = new BarePeer(rig.place, true, BarePeer.GREETING)) {
                    peer.send(NEWS, new byte[0]);
                    Endpoint victim = rig.nextAccepted();
                    victim.tell(connection -> connection.setReceiving(false));
                    for (int i = 0; i < message.times(); i++) {
                        peer.send(message.word(), message.bytes());
                    }
                    awaitCount(rig.server, "dropped_messages", dropped + 1);
                    victim.tell(Connection::close);
                    victim.awaitClose();
                }
            }
            good.assertCarries(10_000);
            awaitCount(rig.server, "buffers_in_use", 0);
        }
    }

    @Test
    void anOfferOfMemoryThatCannotBeReadEndsItsConnection() throws Exception {
        try (Rig rig = new Rig();
                BarePeer peer = new BarePeer(rig.place, true, BarePeer.GREETING)) {
            peer.send(OFFER, offer(100));
            Endpoint victim = rig.nextAccepted();
            victim.awaitClose();
            assertThat(victim.receivedBytes()).isZero();
            awaitCount(rig.server, "buffers_in_use", 0);
        }
    }

    @Test
    void strangersRequestsAndDatagramsAreDroppedAndCounted() throws Exception {
        try (Rig rig = new Rig(0, 0, 5000)) {
            for (boolean reliable : new boolean[] {true, false}) {
                try (BarePeer peer = new BarePeer(rig.place, reliable, new byte[] {1, 2, 3})) {
                    assertThat(peer.wasAccepted()).isFalse();
                }
            }
            assertThat(count(rig.server, "dropped_requests")).isEqualTo(2);
            try (BarePeer peer = new BarePeer(rig.place, false, BarePeer.GREETING)) {
                for (int length : new int[] {0, 15, 16, 4096}) {
                    peer.sendDatagram(new byte[length]);
                }
            }
            awaitCount(rig.server, "dropped_datagrams", 4);
            rig.connect().assertCarries(10_000);
        }
    }

    @Test
    void anIdleConnectionEndsWhenThePeersDeviceFallsSilent() throws Exception {
        try (Rig rig = new Rig(256, 256, 1000)) {
            Ends ends = rig.connect();
            ends.assertCarries(1);
            change("ip", "address", "del", InGuest.HOST + "/24", "dev", "dummy0");
            try {
                ends.client().awaitClose();
                ends.server().awaitClose();
            } finally {
                change("ip", "address", "add", InGuest.HOST + "/24", "dev", "dummy0");
            }
            assertThat(count(rig.client, "broken_connections") + count(rig.server, "broken_connections"))
                    .isPositive();
        }
    }

    @Test
    void anAddressWithoutADeviceOrAListenerIsNamed() throws Exception {
        try (Transport transport = new InfinibandProvider().start(1)) {
            for (String host : List.of("127.0.0.1", "198.51.100.1")) {
                Locator place = new Locator("infiniband", host, 7379);
                assertThatThrownBy(() -> transport.listen(place, Endpoint::new))
                        .isInstanceOf(IOException.class)
                        .hasMessageContainingAll(host, "set bind to the address of an interface that has an RDMA");
                assertThatThrownBy(transport.connect(place, Endpoint.TIMEOUT, Endpoint::new)::join)
                        .hasCauseInstanceOf(IOException.class)
                        .hasMessageContainingAll(host, "RDMA device");
            }
            Locator vacant = new Locator("infiniband", InGuest.HOST, 9);
            assertThatThrownBy(transport.connect(vacant, Endpoint.TIMEOUT, Endpoint::new)::join)
                    .hasMessageContaining("192.0.2.1:9: nothing listens there");
            assertThat(count(transport, "reliable_connections")).isZero();
        }
    }

    @Test
    void aLackOfLockedMemoryGivesTheMendAndSparesWhatRuns() throws Exception {
        String self = "--pid=" + ProcessHandle.current().pid();
        try (Rig rig = new Rig();
                Transport late = new InfinibandProvider().start(1)) {
            Ends ends = rig.connect();
            RegionExporter exporter = ends.server().ask(Connection::exporter);
            change("prlimit", self, "--memlock=65536:");
            try {
                assertThatThrownBy(() -> late.listen(InGuest.ANY_PORT, Endpoint::new))
                        .isInstanceOf(IOException.class)
                        .hasMessageContaining("ulimit -l");
                assertThatThrownBy(() -> exporter.export(1 << 20))
                        .isInstanceOf(RamjetException.class)
                        .hasMessageContaining("ulimit -l");
                ends.assertCarries(200_000);
            } finally {
                change("prlimit", self, "--memlock=unlimited:");
            }
        }
    }

    @Test
    void aDeviceThatMayNotBeOpenedGivesTheMend() {
        change("chmod", "000", "/dev/infiniband/rdma_cm");
        try {
            assertThatThrownBy(() -> new InfinibandProvider().start(1))
                    .isInstanceOf(RamjetException.class)
                    .hasMessageContaining("let this user read and write the files in /dev/infiniband");
        } finally {
            change("chmod", "666", "/dev/infiniband/rdma_cm");
        }
    }

    private static byte[] offer(int length) {
        return ByteBuffer.allocate(16)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putLong(4096)
                .putInt(0x7777)
                .putInt(length)
                .array();
    }
}
