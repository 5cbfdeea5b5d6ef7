package io.ramjet.node;

import io.ramjet.coordinator.Consensus;
import io.ramjet.coordinator.ConsensusProvider;
import io.ramjet.spi.transport.Locator;
import java.io.IOException;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/** The coordinator's replica while it starts, which takes most of a node's start and so has a thread of its own. */
final class StartingReplica implements AutoCloseable {
    private final CompletableFuture<Consensus> replica = new CompletableFuture<>();

    StartingReplica(ConsensusProvider provider, DataFolder folder, Ports ports) {
        Locator address = ports.locator("tcp", ports.consensus());
        boolean founder = folder.isNew();
        Thread.ofPlatform().name("ramjet-start").daemon().start(() -> {
            try {
                replica.complete(provider.start(folder.name(), folder.coordinator(), address, founder));
            } catch (IOException | RuntimeException | Error e) {
                replica.completeExceptionally(e);
            }
        });
    }

    Consensus await() throws IOException {
        try {
            return replica.join();
        } catch (CompletionException e) {
            Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
            throw new IOException(Objects.requireNonNullElse(cause.getMessage(), cause.toString()), e);
        }
    }

    @Override
    public void close() {
        if (replica.handle((_, failure) -> failure == null).join()) {
            replica.join().close();
        }
    }
}
