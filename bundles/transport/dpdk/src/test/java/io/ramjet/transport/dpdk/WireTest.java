package io.ramjet.transport.dpdk;

import static io.ramjet.transport.dpdk.Handmade.ALL;
import static io.ramjet.transport.dpdk.Handmade.arp;
import static io.ramjet.transport.dpdk.Handmade.ethernet;
import static io.ramjet.transport.dpdk.Handmade.host;
import static io.ramjet.transport.dpdk.Handmade.icmp;
import static io.ramjet.transport.dpdk.Handmade.ip;
import static io.ramjet.transport.dpdk.Handmade.udp;
import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.datagram.Addresses;
import io.ramjet.datagram.PacketDriver;
import io.ramjet.memory.Memory;
import io.ramjet.poll.PollLoop;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** What a port puts on a real memif link, and what it makes of any frame that comes. The test's thread is the loop. */
class WireTest implements PacketDriver.Sink {
    private static final int HERE = host("192.0.2.1");
    private static final int THERE = host("192.0.2.2");
    private static final int GATEWAY = host("192.0.2.254");
    private static final long THEIR_MAC = 0x0b0000000002L;
    private static final int PORT = 7379;
    private static final int THEIR_PORT = 50_000;

    private static PollLoop loop;
    private static DpdkNetwork network;
    private static List<PacketDriver> drivers;
    private static PacketDriver driver;
    private static RawPeer peer;
    private static long ourMac;

    private final List<byte[]> packets = new ArrayList<>();
    private final List<String> unreachable = new ArrayList<>();

    @BeforeAll
    static void link() throws IOException {
        Rig.requireDpdk();
        loop = new PollLoop("idle");
        network = new DpdkNetwork(DpdkSettings.parse(
                Rig.settings(Rig.memifServer(5), "dpdk.address", "192.0.2.1/24", "dpdk.gateway", "192.0.2.254")::get));
        drivers = network.bind(Addresses.of(0, PORT), List.of(loop));
        driver = drivers.getFirst();
        driver.maySleep();
        peer = new RawPeer(Rig.memifClient(5));

        byte[] announcement = peer.next();
        ourMac = Long.reverseBytes(ByteBuffer.wrap(announcement).getLong(6)) & ALL;
        assertThat(announcement).isEqualTo(ethernet(ourMac, ALL, 0x0806, arp(1, ourMac, HERE, 0, HERE)));
        peer.send(ethernet(THEIR_MAC, ALL, 0x0806, arp(1, THEIR_MAC, THERE, 0, HERE)));
        assertThat(peer.next()).isEqualTo(ethernet(ourMac, THEIR_MAC, 0x0806, arp(2, ourMac, HERE, THEIR_MAC, THERE)));
    }

    @AfterAll
    static void unlink() {
        if (peer != null) {
            peer.close();
            drivers.forEach(PacketDriver::close);
            network.close();
            loop.close();
        }
    }

    @AfterEach
    void noBufferIsLeft() {
        Rig.soon().until(() -> driver.receive(this) == 0 && count("buffers_in_use") == 0);
    }

    @Override
    public void onPacket(long from, long address, int length) {
        packets.add(Memory.toArray(address, length));
    }

    @Override
    public void onUnreachable(long address, String cause) {
        unreachable.add(Addresses.locator("dpdk", address) + " " + cause);
    }

    @Test
    void datagramsOfEveryLengthAreWhatTheRfcsSayBothWays() {
        for (int length : new int[] {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 101, 1471, 1472}) {
            byte[] payload = new byte[length];
            new SplittableRandom(length).nextBytes(payload);
            send(THERE, payload);
            assertThat(peer.next()).isEqualTo(outgoing(THEIR_MAC, THERE, payload));

            peer.send(incoming(payload));
            assertThat(nextPacket()).isEqualTo(payload);
        }
    }

    @Test
    void optionsPaddingAndAnAbsentChecksumAreAccepted() {
        byte[] datagram = udp(THERE, THEIR_PORT, HERE, PORT, new byte[] {7});
        datagram[6] = 0;
        datagram[7] = 0;
        peer.send(Arrays.copyOf(toUs(ip(THERE, HERE, 17, 0, 2, datagram)), 60));
        assertThat(nextPacket()).containsExactly(7);
    }

    @Test
    void aDatagramForAnotherSubnetWaitsForTheGatewaysAddressAndGoesThere() {
        long gatewayMac = 0x0c0000000002L;
        int far = host("203.0.113.9");
        send(far, new byte[] {1});
        byte[] request = ethernet(ourMac, ALL, 0x0806, arp(1, ourMac, HERE, 0, GATEWAY));
        assertThat(peer.next()).isEqualTo(request);
        assertThat(peer.next()).as("the request is repeated").isEqualTo(request);

        peer.send(ethernet(gatewayMac, ourMac, 0x0806, arp(2, gatewayMac, GATEWAY, ourMac, HERE)));
        byte[] sent = peer.next();
        while (Arrays.equals(sent, request)) {
            sent = peer.next();
        }
        assertThat(sent).isEqualTo(outgoing(gatewayMac, far, new byte[] {1}));

        peer.send(toUs(ip(GATEWAY, HERE, 1, icmp(3, 1, 0, Arrays.copyOfRange(sent, 14, 42)))));
        Rig.soon().until(() -> driver.receive(this) > 0);
        assertThat(unreachable).containsExactly("dpdk://203.0.113.9:50000 a router cannot reach that host");
    }

    @Test
    void aPingIsAnsweredAndSoIsADatagramForAClosedPort() {
        byte[] data = {1, 2, 3, 4, 5};
        peer.send(toUs(ip(THERE, HERE, 1, 0, 1, icmp(8, 0, 0x12340001, data))));
        assertThat(peer.next()).isEqualTo(toThem(ip(HERE, THERE, 1, icmp(0, 0, 0x12340001, data))));

        byte[] stray = ip(THERE, HERE, 17, udp(THERE, THEIR_PORT, HERE, 9, data));
        assertDropped(toUs(stray), "dropped_closed_port");
        assertThat(peer.next()).isEqualTo(toThem(ip(HERE, THERE, 1, icmp(3, 3, 0, Arrays.copyOf(stray, 28)))));
    }

    @Test
    void eachKindOfBadFrameIsDroppedAndCounted() {
        byte[] good = incoming(new byte[100]);
        byte[] datagram = udp(THERE, THEIR_PORT, HERE, PORT, new byte[100]);
        for (int length : new int[] {1, 13, 14, 33, 41, good.length - 1}) {
            assertDropped(Arrays.copyOf(good, length), "dropped_malformed_frames");
        }
        assertDropped(flip(good, 14, 0x20), "dropped_malformed_frames");
        assertDropped(flip(good, 14, 0x01), "dropped_malformed_frames");
        assertDropped(flip(good, 38, 0x40), "dropped_malformed_frames");
        assertDropped(toUs(ip(HERE, HERE, 17, datagram)), "dropped_malformed_frames");
        assertDropped(toUs(ip(host("192.0.2.255"), HERE, 17, datagram)), "dropped_malformed_frames");
        assertDropped(ethernet(THEIR_MAC, ALL, 0x0806, new byte[46]), "dropped_malformed_frames");
        assertDropped(flip(good, 22, 1), "dropped_bad_checksum");
        assertDropped(flip(good, good.length - 1, 1), "dropped_bad_checksum");
        assertDropped(flip(toUs(ip(THERE, HERE, 1, icmp(8, 0, 0, new byte[4]))), 43, 1), "dropped_bad_checksum");
        assertDropped(toUs(ip(THERE, HERE, 17, 0x2000, 0, datagram)), "dropped_ip_fragments");
        assertDropped(toUs(ip(THERE, HERE, 17, 0x0010, 0, datagram)), "dropped_ip_fragments");
        assertDropped(incoming(new byte[1473]), "dropped_oversized_frames");
        assertDropped(flip(good, 3, 1), "dropped_foreign_frames");
        assertDropped(flip(good, 12, 0x80), "dropped_foreign_frames");
        assertDropped(toUs(ip(THERE, GATEWAY, 17, datagram)), "dropped_foreign_frames");
        assertDropped(toUs(ip(THERE, HERE, 6, datagram)), "dropped_foreign_frames");
        assertDropped(toUs(ip(THERE, HERE, 1, icmp(3, 3, 0, new byte[5]))), "dropped_foreign_frames");
        assertDropped(ethernet(THEIR_MAC, ALL, 0x0806, arp(1, THEIR_MAC, HERE, 0, HERE)), "dropped_address_conflicts");
        assertThat(packets).isEmpty();
        assertThat(unreachable).isEmpty();
    }

    @Test
    void randomGarbageReachesNobodyAndHarmsNothing() {
        SplittableRandom random = new SplittableRandom(42);
        for (int i = 0; i < 3000; i++) {
            byte[] noise = new byte[1 + random.nextInt(i % 8 == 0 ? RawPeer.LONGEST_FRAME - 14 : 80)];
            random.nextBytes(noise);
            peer.send(
                    switch (i % 4) {
                        case 0 -> noise;
                        case 1 -> toUs(noise);
                        case 2 -> toUs(ip(THERE, HERE, 17, 0, random.nextInt(11), noise));
                        default -> toUs(ip(THERE, HERE, 1, icmp(3, random.nextInt(6), 0, noise)));
                    });
            driver.receive(this);
        }
        peer.send(incoming(new byte[] {9}));
        assertThat(nextPacket()).containsExactly(9);
        assertThat(unreachable).isEmpty();
    }

    @Test
    void aLoopThatDoesNotReadLosesItsOwnPacketsAndNoMore() {
        long before = count("dropped_inbox_full");
        for (int i = 0; i < Lane.INBOX_FRAMES + 100; i++) {
            driver.maySleep();
            peer.send(incoming(new byte[1]));
        }
        Rig.soon().until(() -> count("dropped_inbox_full") == before + 100);
        assertThat(count("buffers_in_use")).isEqualTo(Lane.INBOX_FRAMES);
        while (driver.receive(this) > 0) {
            assertThat(packets.size() % PacketDriver.BURST).isZero();
        }
        assertThat(packets).hasSize(Lane.INBOX_FRAMES);
    }

    private void assertDropped(byte[] frame, String counter) {
        long before = count(counter);
        peer.send(frame);
        Rig.soon().alias(counter).until(() -> driver.receive(this) == 0 && count(counter) == before + 1);
    }

    private byte[] nextPacket() {
        Rig.soon().until(() -> driver.receive(this) > 0);
        assertThat(packets).hasSize(1);
        return packets.removeFirst();
    }

    private static void send(int to, byte[] payload) {
        Memory.copy(payload, 0, driver.reserve(), payload.length);
        driver.send(Addresses.of(to, THEIR_PORT), payload.length);
        driver.flush();
    }

    private static long count(String name) {
        return network.statistics().get(name);
    }

    private static byte[] incoming(byte[] payload) {
        return toUs(ip(THERE, HERE, 17, udp(THERE, THEIR_PORT, HERE, PORT, payload)));
    }

    private static byte[] outgoing(long mac, int to, byte[] payload) {
        return ethernet(ourMac, mac, 0x0800, ip(HERE, to, 17, udp(HERE, PORT, to, THEIR_PORT, payload)));
    }

    private static byte[] toUs(byte[] packet) {
        return ethernet(THEIR_MAC, ourMac, 0x0800, packet);
    }

    private static byte[] toThem(byte[] packet) {
        return ethernet(ourMac, THEIR_MAC, 0x0800, packet);
    }

    private static byte[] flip(byte[] frame, int index, int bits) {
        byte[] changed = frame.clone();
        changed[index] ^= (byte) bits;
        return changed;
    }
}
