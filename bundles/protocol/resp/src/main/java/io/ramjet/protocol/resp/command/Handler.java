package io.ramjet.protocol.resp.command;

import io.ramjet.protocol.resp.wire.RespError;

/**
 * Runs a command and writes its one reply. It may throw a {@link RespError} or a {@link Suspension}, and either takes
 * back what it has replied.
 */
@FunctionalInterface
public interface Handler {
    void run(Call call);

    /** For a handler given to {@link Call#resumeWith}: the request or its connection has ended. */
    default void release() {}
}
