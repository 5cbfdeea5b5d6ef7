package io.ramjet.spi.protocol;

import java.util.concurrent.CompletableFuture;

/** Carries a protocol's requests to the nodes that own their keys. Any thread may call it, and no call blocks. */
public interface Relay {
    /**
     * Has the {@link RelayedSession} at the slot's owner serve a request, and completes with its reply. The requests
     * that one thread forwards for one slot run in order. A request waits through a recovery, up to a limit, and may
     * end up at this very node. It fails with a {@link io.ramjet.api.RamjetException}.
     *
     * @param mutates whether it may change something, so that it must take effect exactly once
     * @param request bytes that the relay keeps
     */
    CompletableFuture<byte[]> forward(String protocol, String table, int slot, boolean mutates, byte[] request);
}
