package io.ramjet.itests.sim.world;

import io.ramjet.api.Durability;
import io.ramjet.spi.store.Catalog;
import java.util.Optional;

/** The story of one seed: a cluster forms, takes calls through faults, recovers, and is checked. */
final class Run implements AutoCloseable {
    /** Longer than any of the nodes' pauses between tries. */
    private static final long PATIENCE_NS = 60 * World.SECOND;

    private final World world;
    private final Scenario scenario;
    private final Cluster cluster;
    private final Inspection inspection;
    private final Workload workload;
    private final Administrator administrator;
    private final Allowance allowance;
    private final Mischief mischief;
    private final Nemesis nemesis;

    Run(World world) {
        this.world = world;
        scenario = Scenario.draw(world);
        cluster = new Cluster(world, scenario);
        inspection = new Inspection(cluster);
        workload = new Workload(cluster);
        administrator = new Administrator(cluster, workload.keyspace);
        cluster.found();
        allowance = new Allowance(cluster, workload.keyspace, administrator);
        mischief = new Mischief(cluster, workload, administrator, allowance);
        nemesis = new Nemesis(cluster, workload, allowance, mischief);
    }

    void play() {
        world.note(scenario::toString);
        form();
        nemesis.rage();
        world.note(() -> "The faults are over");
        // A master hears only every two seconds that a backup has room again.
        world.runFor(scenario.faults().contains(Fault.FULL_DISK) ? 2500 * World.MS : 0);
        world.await(PATIENCE_NS, inspection::unsettled);
        workload.finish();
        if (scenario.endsInBlackout()) {
            world.await(PATIENCE_NS, inspection::unsettled);
            cluster.present().stream().map(SimulatedNode::kill).toList().forEach(Runnable::run);
        }
        world.await(PATIENCE_NS, inspection::unsettled);
        workload.audit();
        administrator.finish();
        workload.keyspace.all().forEach(group -> group.check(world));
        world.runFor(0);
        // A client that left while a node was down keeps its results there until its lease ends.
        world.await(PATIENCE_NS + scenario.timing().clientLeaseNs(), inspection::untidy);
    }

    @Override
    public void close() {
        workload.close();
        mischief.close();
        cluster.close();
    }

    private void form() {
        world.await(
                PATIENCE_NS,
                () -> cluster.state().table(Catalog.DEFAULT_TABLE).isPresent()
                        ? Optional.empty()
                        : Optional.of("there is no table"));
        cluster.nodes.subList(1, scenario.founders()).forEach(nemesis::join);
        world.await(PATIENCE_NS, inspection::unsettled);
        administrator.createSecondTable();
        workload.start();
        workload.burst(40, 200 * World.MS);
        if (scenario.second() == Durability.NONE) {
            world.runFor(world.random.nextLong(200 * World.MS));
            administrator.promoteSecondTable();
        }
        world.runFor(200 * World.MS);
        // Until it has rested, a cluster may have buffered writes with a single copy.
        if (scenario.losesNode() || world.chance(administrator.everBuffered().isEmpty() ? 0.1 : 0.8)) {
            world.await(
                    PATIENCE_NS,
                    () -> allowance.isAtRest() ? Optional.empty() : Optional.of("the cluster does not come to rest"));
        }
        if (scenario.losesNode()) {
            loseNode();
        }
    }

    private void loseNode() {
        SimulatedNode node = world.pick(cluster.nodes);
        world.count("nodes gone for good");
        world.note(() -> "FAULT: " + node.machine.name + " is gone for good");
        allowance.onPowerCut(node);
        node.lose();
    }
}
