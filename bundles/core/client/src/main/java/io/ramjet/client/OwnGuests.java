package io.ramjet.client;

import io.ramjet.client.cluster.Guests;
import io.ramjet.poll.Switchboard;
import io.ramjet.spi.transport.TransportProvider;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/** A client's further transports. Each runs only while it is of use, and starts and stops off the loop. */
final class OwnGuests implements Guests {
    private static final Executor OWN_THREAD =
            work -> Thread.ofPlatform().name("ramjet-transports").daemon().start(work);

    private final Switchboard board;
    private final Map<String, TransportProvider> providers;
    private final Set<String> started = new HashSet<>();
    private CompletableFuture<?> lastStep = CompletableFuture.completedFuture(true);

    OwnGuests(Switchboard board, Map<String, TransportProvider> providers) {
        this.board = board;
        this.providers = Map.copyOf(providers);
    }

    @Override
    public Set<String> names() {
        return providers.keySet();
    }

    @Override
    public CompletableFuture<Boolean> start(String name) {
        started.add(name);
        return inTurn(() -> board.start(Objects.requireNonNull(providers.get(name))));
    }

    @Override
    public void keepOnly(Set<String> used) {
        for (String name : List.copyOf(started)) {
            if (!used.contains(name) && board.connections(name) == 0) {
                started.remove(name);
                var _ = inTurn(() -> board.stop(name));
            }
        }
    }

    private CompletableFuture<Boolean> inTurn(Runnable step) {
        CompletableFuture<Boolean> done = lastStep.handleAsync(
                (_, _) -> {
                    step.run();
                    return true;
                },
                OWN_THREAD);
        lastStep = done;
        return done;
    }
}
