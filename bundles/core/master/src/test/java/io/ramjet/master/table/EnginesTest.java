package io.ramjet.master.table;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.spi.engine.Engine;
import io.ramjet.spi.engine.EngineContext;
import io.ramjet.spi.engine.EngineProvider;
import io.ramjet.spi.engine.EngineTraits;
import io.ramjet.spi.engine.MemoryBudget;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class EnginesTest {
    private static final class Solitary implements EngineProvider {
        @Override
        public String name() {
            return "solitary";
        }

        @Override
        public EngineTraits traits() {
            return new EngineTraits(false, false, false);
        }

        @Override
        public Engine start(EngineContext context) {
            throw new AssertionError("it was started");
        }
    }

    @Test
    void anEngineThatOnlyOneThreadMayTouchIsRefused() {
        EngineContext context = new EngineContext(new MemoryBudget(1 << 20), new KeyBinder(1), 1, Path.of("unused"), 1);
        Engines engines = new Engines(List.of(new Solitary()), context, "n1");

        assertThatThrownBy(() -> engines.startFor("t", "solitary", false))
                .hasMessageStartingWith("node n1 cannot start solitary for table t: solitary is not concurrent");
    }
}
