package io.ramjet.datagram;

import io.ramjet.spi.Clock;
import io.ramjet.spi.transport.Loop;
import java.util.random.RandomGenerator;

/** What the endpoints of one transport on one loop share. */
record Station(
        Loop loop,
        DatagramSettings settings,
        PacketNetwork network,
        Clock clock,
        RandomGenerator random,
        Counters counters,
        BufferPool pool) {}
