package io.ramjet.itests.sim.world;

import io.ramjet.datagram.Addresses;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** What the network does to datagrams: it loses, repeats, delays and reorders them, and refuses some as ICMP does. */
final class Datagrams {
    static final int FIRST_FREE_PORT = 40_000;

    private static final double STORM_LOSS = 0.4;
    private static final double REFUSAL_CHANCE = 0.02;
    private static final double HAUNTING_CHANCE = 0.2;

    final Map<Long, SimulatedSocket> sockets = new HashMap<>();

    /** While this is above zero, very many are lost. */
    int storms;
    /** While this is above zero, many come again seconds later, when their process may have a successor. */
    int hauntings;

    private final Network network;
    private final World world;
    private final double loss;
    private final double duplication;

    Datagrams(Network network) {
        this.network = network;
        world = network.world;
        loss = world.pick(List.of(0.0, 0.002, 0.02));
        duplication = world.pick(List.of(0.0, 0.02));
    }

    void carry(SimulatedSocket from, long to, byte[] bytes) {
        world.trace(Arrays.hashCode(bytes));
        if (world.chance(storms > 0 ? STORM_LOSS : loss)) {
            world.count("datagrams lost");
            return;
        }
        do {
            world.after(network.latency(), () -> arrive(from, to, bytes));
        } while (world.chance(duplication));
        if (world.chance(hauntings > 0 ? HAUNTING_CHANCE : duplication / 4)) {
            world.after(world.spread(10 * World.MS, 10 * World.SECOND), () -> arrive(from, to, bytes));
        }
    }

    private void arrive(SimulatedSocket from, long to, byte[] bytes) {
        Machine target = network.machineAt(Addresses.locator("", to).host());
        int port = Math.min(Addresses.port(from.local()), Addresses.port(to));
        Network.Way way = network.way(from.machine(), target, port);
        SimulatedSocket socket = sockets.get(to);
        boolean refused = socket == null || (network.resetting > 0 && world.chance(REFUSAL_CHANCE));
        if (way == Network.Way.OPEN && !refused) {
            long source = from.local();
            socket.take(sink -> network.deliver(bytes, (address, length) -> sink.onPacket(source, address, length)));
        } else if (way != Network.Way.SILENT) {
            network.post(target, from.machine(), port, () -> from.take(sink -> sink.onUnreachable(to, "refused")));
        }
    }
}
