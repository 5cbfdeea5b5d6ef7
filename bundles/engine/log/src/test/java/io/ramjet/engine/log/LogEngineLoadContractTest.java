package io.ramjet.engine.log;

import io.ramjet.spi.engine.EngineProvider;
import io.ramjet.testkit.engine.EngineLoadContract;

class LogEngineLoadContractTest extends EngineLoadContract {
    @Override
    protected EngineProvider provider() {
        return new PoisoningProvider();
    }
}
