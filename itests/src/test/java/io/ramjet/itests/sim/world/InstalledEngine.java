package io.ramjet.itests.sim.world;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.spi.engine.Engine;
import io.ramjet.spi.engine.EngineContext;
import io.ramjet.spi.engine.EngineProvider;
import io.ramjet.spi.engine.EngineTraits;

/** An engine with one node's files and settings, which a test may have made unfit. */
record InstalledEngine(SmallEngine engine, SimulatedNode node) implements EngineProvider {
    @Override
    public String name() {
        return engine.name();
    }

    @Override
    public EngineTraits traits() {
        return node.evictingEngines.contains(name()) ? new EngineTraits(true, false, true) : engine.traits();
    }

    @Override
    public Engine start(EngineContext context) {
        if (node.brokenEngines.contains(name())) {
            throw new RamjetException(ErrorCode.UNAVAILABLE, "its folder is missing; make it");
        }
        return engine.start(context);
    }
}
