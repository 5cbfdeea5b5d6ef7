package io.ramjet.engine.log;

import io.ramjet.spi.engine.EngineProvider;
import io.ramjet.testkit.engine.EngineContract;

class LogEngineContractTest extends EngineContract {
    @Override
    protected EngineProvider provider() {
        return new LogEngineProvider();
    }
}
