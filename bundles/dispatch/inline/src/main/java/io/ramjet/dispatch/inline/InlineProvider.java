package io.ramjet.dispatch.inline;

import io.ramjet.crew.BackgroundThread;
import io.ramjet.spi.Clock;
import io.ramjet.spi.dispatch.Dispatch;
import io.ramjet.spi.dispatch.DispatchProvider;
import org.osgi.service.component.annotations.Component;

/** Starts the {@code inline} dispatch. It needs no OSGi framework. */
@Component
public final class InlineProvider implements DispatchProvider {
    @Override
    public String name() {
        return "inline";
    }

    @Override
    public Dispatch start(int threads, Clock clock) {
        return BackgroundThread.start(clock);
    }
}
