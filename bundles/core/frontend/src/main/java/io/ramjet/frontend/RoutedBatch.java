package io.ramjet.frontend;

import io.ramjet.spi.protocol.ProtocolSession;
import io.ramjet.spi.store.StoreSession;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * A connection's batch on a thread that the dispatch chose. The input and the replies belong to that thread from
 * {@link #start} until the loop runs the completion, and the connection collects new input meanwhile.
 */
final class RoutedBatch implements Runnable {
    private final ProtocolSession session;
    private final Lane lane;
    private final Runnable completion;
    private final ByteQueue input = new ByteQueue();
    private final BatchRun run = new BatchRun();
    private @Nullable Throwable failure;

    RoutedBatch(ProtocolSession session, Lane lane, Runnable completion) {
        this.session = session;
        this.lane = lane;
        this.completion = completion;
    }

    /** Takes the connection's input. If the executor refuses the batch, that is its failure. */
    void start(Executor executor, ByteQueue connectionInput) {
        input.swap(connectionInput);
        try {
            executor.execute(this);
        } catch (RuntimeException e) {
            failure = e;
            complete();
        }
    }

    @Override
    public void run() {
        try {
            WorkerSessions workers = lane.services().workerSessions();
            StoreSession store = workers.enter();
            try {
                run.run(session, store, input.address(), input.size());
            } finally {
                workers.leave();
            }
        } catch (RuntimeException | Error e) {
            failure = e;
        }
        complete();
    }

    /** Puts what the session left in front of what has arrived since. */
    void returnInput(ByteQueue connectionInput) {
        input.drop(run.consumed());
        if (!input.isEmpty()) {
            input.append(connectionInput.address(), connectionInput.size());
            input.swap(connectionInput);
        }
    }

    BatchRun result() {
        return run;
    }

    @Nullable
    Throwable failure() {
        return failure;
    }

    int footprint() {
        return input.footprint();
    }

    void free() {
        input.clear();
        run.replies().close();
    }

    private void complete() {
        if (!Lane.offer(lane.loop(), completion)) {
            // The loop has stopped, after closing the connection, and left the rest to this thread.
            free();
            session.close();
        }
    }
}
