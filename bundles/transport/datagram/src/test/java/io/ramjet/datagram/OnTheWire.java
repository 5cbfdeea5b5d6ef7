package io.ramjet.datagram;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.memory.Bounds;
import org.junit.jupiter.api.AfterEach;

/** A server and a client on a wire that does no harm until a test says so. */
abstract class OnTheWire {
    static final int KIB = 1 << 10;
    static final int MIB = 1 << 20;

    final int rangesBefore = Bounds.liveRanges();
    final Wire wire = new Wire(1);
    final Host server = new Host(wire, 1);
    final Host client = new Host(wire, 2);

    int expectedFailures;

    /** Returns the caller's end of a connection that has come to rest, with the wire's log cleared. */
    final User connect(Host from) {
        if (!wire.sockets.containsKey(server.address())) {
            server.listen();
        }
        User user = from.connect(server);
        wire.runFor(10 * wire.latencyNs + Wire.MS);
        wire.log.clear();
        return user;
    }

    @AfterEach
    final void noRuleWasBrokenAndNothingLeaks() {
        wire.close();
        for (Host host : wire.hosts) {
            assertThat(host.users).allSatisfy(user -> assertThat(user.faults).isEmpty());
            assertThat(host.users).allMatch(user -> user.closed);
            assertThat(host.count("buffers_in_use")).isZero();
        }
        assertThat(server.count("connections_failed") + client.count("connections_failed"))
                .isEqualTo(expectedFailures);
        assertThat(Bounds.liveRanges()).isEqualTo(rangesBefore);
    }
}
