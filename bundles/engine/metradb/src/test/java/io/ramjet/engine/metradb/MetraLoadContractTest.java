package io.ramjet.engine.metradb;

import io.ramjet.spi.engine.EngineProvider;
import io.ramjet.testkit.engine.EngineLoadContract;
import io.ramjet.testkit.pmem.VolatileRegion;
import org.junit.jupiter.api.Tag;

@Tag("long")
class MetraLoadContractTest extends EngineLoadContract {
    @Override
    protected EngineProvider provider() {
        // What the log and the slack leave of the region is about the size of the budget.
        return new MetraProvider(
                (context, _, _) -> new VolatileRegion(context.memory().limitBytes() / 4 * 5));
    }
}
