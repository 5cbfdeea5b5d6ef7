package io.ramjet.datagram;

import static io.ramjet.datagram.Wire.MS;
import static io.ramjet.datagram.Wire.SECOND;
import static io.ramjet.datagram.Wire.US;
import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.spi.transport.Connection;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

/** Streams through random faults. {@code -Ddatagram.seeds=N} runs more seeds, and a failure names its own. */
class StormTest {
    private static final int SEEDS = Integer.getInteger("datagram.seeds", 150);

    private final Map<String, Long> reached = new TreeMap<>();

    @Test
    void everyByteArrivesOnceAndInOrderUnlessItsConnectionBroke() {
        for (long seed = 1; seed <= SEEDS; seed++) {
            try {
                run(seed);
            } catch (RuntimeException | AssertionError e) {
                throw new AssertionError("seed " + seed + " failed", e);
            }
        }
        System.out.println(reached);
        for (String name : List.of("packets_resent", "grants_given", "dropped_repeated", "dropped_stale")) {
            assertThat(reached.get(name)).as(name).isGreaterThan(SEEDS);
        }
        assertThat(reached.get("connections_failed")).isZero();
        assertThat(reached.get("connections_reset")).isPositive();
        assertThat(reached.get("connections_timed_out")).isPositive();
    }

    @Test
    void aSeedGivesTheSameRunEveryTime() {
        assertThat(run(7)).isEqualTo(run(7)).isNotEqualTo(run(8));
    }

    private long run(long seed) {
        try (Wire wire = new Wire(seed)) {
            Storm storm = new Storm(wire);
            for (int step = 0; step < 60; step++) {
                storm.step();
            }
            storm.conclude();
            wire.hosts.forEach(
                    host -> host.transport.statistics().forEach((name, sum) -> reached.merge(name, sum, Long::sum)));
            return wire.trace();
        }
    }

    private static final class Storm {
        private final Wire wire;
        private final Host[] hosts = new Host[3];
        private final List<User> users = new ArrayList<>();
        private final List<User> closers = new ArrayList<>();
        // Without deaths, aborts and long partitions, no connection has an excuse to break.
        private final boolean fatal;

        Storm(Wire wire) {
            this.wire = wire;
            fatal = wire.chance(0.4);
            wire.loss = pick(0.0, 0.01, 0.05, 0.15);
            wire.latencyNs = pick(5 * US, 100 * US, 5 * MS);
            wire.jitterNs = pick(0L, 10 * US, 3 * MS);
            wire.duplication = pick(0.0, 0.02, 0.2);
            wire.haunting = pick(0.0, 0.05);
            for (int i = 0; i < hosts.length; i++) {
                start(i);
            }
            connect();
        }

        void step() {
            User user = users.get(wire.random.nextInt(users.size()));
            int host = wire.random.nextInt(hosts.length);
            switch (wire.random.nextInt(fatal ? 20 : 17)) {
                case 0, 1 -> connect();
                case 2 -> user.tell(connection -> connection.setReceiving(false));
                case 3, 4 -> user.tell(connection -> connection.setReceiving(true));
                case 5 -> hosts[host].pause(wire.random.nextLong(300 * MS));
                case 6 -> partition(wire.random.nextLong(500 * MS));
                case 7 -> close(user);
                case 17 -> user.tell(Connection::abort);
                case 18 -> partition(wire.random.nextLong(8 * SECOND));
                case 19 -> {
                    hosts[host].kill();
                    start(host);
                }
                default -> {
                    if (!closers.contains(user)) {
                        user.send(wire.random.nextInt(pick(2, 200, 200, 5000, 40_000, 400_000)));
                    }
                }
            }
            wire.runFor(pick(0L, 0L, 50 * US, 20 * MS));
        }

        void conclude() {
            users.forEach(user -> user.tell(connection -> connection.setReceiving(true)));
            wire.runFor(SECOND);
            for (int i = 0; i < users.size(); i += 2) {
                User one = users.get(i);
                User other = one.peer;
                boolean open = !closers.contains(one) && !closers.contains(other);
                wire.runUntil("all came", () -> (hasAll(one) && hasAll(other)) || (fatal && isOver(one)));
                if (open && !fatal) {
                    assertThat(one.closed || other.closed).as("it broke").isFalse();
                }
            }
            users.forEach(this::close);
            wire.runUntil("all closed", () -> users.stream().allMatch(user -> user.closed));
            assertThat(users).allSatisfy(user -> assertThat(user.faults).isEmpty());
            assertThat(wire.hosts).allMatch(host -> host.count("buffers_in_use") == 0);
        }

        private boolean hasAll(User user) {
            return closers.contains(user)
                    || (user.received == user.peer.sent && user.inputEnded == closers.contains(user.peer));
        }

        private static boolean isOver(User user) {
            return (user.closed || user.inputEnded) && (user.peer.closed || user.peer.inputEnded);
        }

        private void start(int index) {
            Host host = new Host(wire, index);
            host.packetBytes = pick(548, 1472, 1472, 9000, 16_384);
            host.queuePackets = pick(16, 512, 512);
            host.congestion = pick(0.0, 0.0, 0.1);
            host.listen();
            hosts[index] = host;
        }

        private void connect() {
            int from = wire.random.nextInt(hosts.length);
            User caller = hosts[from].connect(hosts[(from + 1 + wire.random.nextInt(2)) % hosts.length]);
            users.addAll(List.of(caller, caller.peer));
        }

        private void close(User user) {
            closers.add(user);
            user.tell(Connection::close);
        }

        private void partition(long durationNs) {
            int cutOff = wire.random.nextInt(hosts.length);
            boolean bothWays = wire.chance(0.5);
            wire.drops = packet -> (Addresses.host(packet.to()) & 0xff) == cutOff
                    || (bothWays && (Addresses.host(packet.from()) & 0xff) == cutOff);
            wire.runFor(durationNs);
            wire.drops = _ -> false;
        }

        @SafeVarargs
        private <T> T pick(T... choices) {
            return choices[wire.random.nextInt(choices.length)];
        }
    }
}
