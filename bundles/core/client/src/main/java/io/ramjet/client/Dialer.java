package io.ramjet.client;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Transport;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.stream.Stream;

/** Opens connections to one node. */
record Dialer(Transport transport, Locator locator, Duration timeout) {
    /** Returns a connection on which the node has answered the greeting. It blocks, so a loop must not call it. */
    NodeConnection dial() {
        CompletableFuture<NodeConnection> greeted = new CompletableFuture<>();
        long deadlineNs = System.nanoTime() + timeout.toNanos();
        try {
            transport
                    .connect(locator, timeout, wire -> NodeConnection.greet(wire, locator, deadlineNs, greeted))
                    .get();
            return greeted.get();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new RamjetException(ErrorCode.UNAVAILABLE, "the thread was interrupted while it connected", e);
        } catch (ExecutionException | RuntimeException e) {
            Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
            if (cause instanceof RamjetException refusal) {
                throw new RamjetException(refusal.code(), refusal.getMessage());
            }
            throw new RamjetException(
                    ErrorCode.UNAVAILABLE,
                    "no node answers at " + locator.address() + " (" + reason(cause)
                            + "); start one with 'ramjet serve', or check the address",
                    cause);
        }
    }

    private static String reason(Throwable cause) {
        if (cause instanceof UnknownHostException) {
            return "unknown host";
        }
        // Transports wrap the system's words in their own, which say nothing more to a user.
        String message = String.valueOf(cause.getMessage()).toLowerCase(Locale.ROOT);
        return Stream.of("connection refused", "timed out", "network is unreachable", "no route to host")
                .filter(message::contains)
                .findFirst()
                .orElseGet(cause::toString);
    }
}
