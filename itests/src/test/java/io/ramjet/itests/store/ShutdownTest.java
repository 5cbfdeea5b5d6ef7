package io.ramjet.itests.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.api.Durability;
import io.ramjet.engine.log.LogEngineProvider;
import io.ramjet.spi.engine.Engine;
import io.ramjet.spi.engine.EngineContext;
import io.ramjet.spi.engine.EngineProvider;
import io.ramjet.spi.engine.EngineTraits;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

/** A node with real threads stops while its durable engine is at a barrier. */
class ShutdownTest {
    private final List<String> events = new CopyOnWriteArrayList<>();
    private final CompletableFuture<Void> persisting = new CompletableFuture<>();
    private final CompletableFuture<Void> closed = new CompletableFuture<>();

    @Test
    void theEngineIsClosedOnlyAfterItsBarrier() {
        try (StoreRig rig = new StoreRig(Durability.NONE, 64 << 20, new SlowEngine())) {
            rig.caller().putUnacknowledged("key", "value");
            persisting.join();
        }

        assertThat(events).containsExactly("persisted", "closed");
    }

    /** The log engine, which calls itself durable. A barrier lasts until it is closed, or long enough for that. */
    private final class SlowEngine implements EngineProvider {
        private final EngineProvider real = new LogEngineProvider();

        @Override
        public String name() {
            return real.name();
        }

        @Override
        public EngineTraits traits() {
            return new EngineTraits(false, true, true);
        }

        @Override
        public Engine start(EngineContext context) {
            Engine engine = real.start(context);
            return (Engine) Proxy.newProxyInstance(
                    getClass().getClassLoader(), new Class<?>[] {Engine.class}, (_, method, arguments) -> {
                        if (method.getName().equals("persist")) {
                            persisting.complete(null);
                            closed.completeOnTimeout(null, 300, TimeUnit.MILLISECONDS)
                                    .join();
                            events.add("persisted");
                        } else if (method.getName().equals("close")) {
                            events.add("closed");
                            closed.complete(null);
                        }
                        return method.getName().equals("traits") ? traits() : method.invoke(engine, arguments);
                    });
        }
    }
}
