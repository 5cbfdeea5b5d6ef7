package io.ramjet.frontend;

import io.ramjet.spi.protocol.Batch;
import io.ramjet.spi.protocol.ProtocolSession;
import io.ramjet.spi.store.StoreSession;
import java.util.Objects;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/** One call of a protocol session inside one batch of the store, and what came of it. It is reused. */
final class BatchRun implements Batch {
    /** Replies leave, and other connections get a turn, after about this many bytes. */
    static final int FULL_BYTES = 64 << 10;

    private final Replies replies = new Replies();
    private @Nullable StoreSession store;
    private long address;
    private int length;
    private int consumed;
    private long ticket;
    private boolean closeRequested;
    private @Nullable CompletionStage<?> suspension;

    /** Serves the bytes. If it throws, the replies are of no use, since the last may be half written. */
    void run(ProtocolSession session, StoreSession running, long batchAddress, int batchLength) {
        store = running;
        address = batchAddress;
        length = batchLength;
        closeRequested = false;
        suspension = null;
        replies.clear();
        running.begin();
        try {
            consumed = Objects.checkIndex(session.serve(this), batchLength + 1);
        } finally {
            ticket = running.end();
        }
    }

    int consumed() {
        return consumed;
    }

    long ticket() {
        return ticket;
    }

    boolean closeRequested() {
        return closeRequested;
    }

    @Nullable
    CompletionStage<?> suspension() {
        return suspension;
    }

    @Override
    public long address() {
        return address;
    }

    @Override
    public int length() {
        return length;
    }

    @Override
    public StoreSession store() {
        return Objects.requireNonNull(store);
    }

    @Override
    public Replies replies() {
        return replies;
    }

    @Override
    public boolean isFull() {
        return replies.size() >= FULL_BYTES;
    }

    @Override
    public void suspend(CompletionStage<?> until) {
        suspension = until;
    }

    @Override
    public void closeAfterReplies() {
        closeRequested = true;
    }
}
