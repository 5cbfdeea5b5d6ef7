package io.ramjet.protocol.resp.command;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;

/** Thrown to end the batch, and to run the same request again when the stage has completed. */
public final class Suspension extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private final transient CompletionStage<?> until;

    public Suspension(CompletionStage<?> until) {
        super(null, null, false, false);
        this.until = until;
    }

    /** Lets the thread's other connections have a turn. */
    public static Suspension briefly() {
        return new Suspension(CompletableFuture.completedStage(Boolean.TRUE));
    }

    public CompletionStage<?> until() {
        return until;
    }
}
