package io.ramjet.replication.scatter;

import io.ramjet.spi.replication.Placement;
import io.ramjet.spi.replication.ReplicationProvider;
import java.util.random.RandomGenerator;
import org.osgi.service.component.annotations.Component;

/** Registers {@code replication=scatter}. */
@Component
public final class ScatterProvider implements ReplicationProvider {
    @Override
    public String name() {
        return "scatter";
    }

    @Override
    public Placement start(RandomGenerator random) {
        return new Scatter(random);
    }
}
