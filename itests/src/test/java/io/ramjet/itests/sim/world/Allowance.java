package io.ramjet.itests.sim.world;

import java.util.HashSet;
import java.util.Set;

/**
 * Knows what {@code buffered} may lose: when a majority of a segment's copies have lost power since the cluster was
 * last at rest, the writes from a second before it left that rest. The second runs only while nodes do, so it is
 * counted back from the first fault, and not from the power cut.
 */
final class Allowance {
    private static final long POLL_NS = 250 * World.MS;

    private final Cluster cluster;
    private final World world;
    private final Keyspace keyspace;
    private final Administrator administrator;
    private final Set<SimulatedNode> powerLost = new HashSet<>();
    private int members = 1;
    private int faults;
    private long disturbedAtNs;
    private long restlessAtNs;
    private boolean atRest;

    Allowance(Cluster cluster, Keyspace keyspace, Administrator administrator) {
        this.cluster = cluster;
        this.world = cluster.world;
        this.keyspace = keyspace;
        this.administrator = administrator;
        poll();
    }

    /** Whether the cluster has been settled, and without a fault, for a second. */
    boolean isAtRest() {
        return atRest;
    }

    void onFault() {
        faults++;
        disturb();
    }

    void onMend() {
        faults--;
        disturb();
    }

    void onPowerCut(SimulatedNode node) {
        disturb();
        powerLost.add(node);
        if (powerLost.size() > Math.min(cluster.scenario.copies(), members) / 2
                && !administrator.everBuffered().isEmpty()) {
            world.count("power cuts that may lose buffered writes");
            administrator
                    .everBuffered()
                    .forEach(table -> keyspace.of(table)
                            .forEach(group -> group.allowLoss(disturbedAtNs - World.SECOND, world.nowNs())));
        }
    }

    private void disturb() {
        disturbedAtNs = atRest ? world.nowNs() : disturbedAtNs;
        restlessAtNs = world.nowNs();
        atRest = false;
    }

    private void poll() {
        if (!atRest && (faults > 0 || new Inspection(cluster).unsettled().isPresent())) {
            restlessAtNs = world.nowNs();
        } else if (world.nowNs() - restlessAtNs >= World.SECOND) {
            atRest = true;
            powerLost.clear();
            members = cluster.state().members().size();
        }
        world.after(POLL_NS, this::poll);
    }
}
