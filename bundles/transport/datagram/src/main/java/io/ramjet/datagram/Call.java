package io.ramjet.datagram;

import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Receiver;
import java.net.ConnectException;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** A connection that a user has asked for. */
record Call(
        Locator target, long timeoutNs, Function<Connection, Receiver> factory, CompletableFuture<Connection> result) {
    void fail(String cause) {
        result.completeExceptionally(new ConnectException("cannot connect to " + target.address() + ": " + cause));
    }
}
