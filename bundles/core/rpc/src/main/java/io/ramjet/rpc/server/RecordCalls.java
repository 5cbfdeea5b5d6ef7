package io.ramjet.rpc.server;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.rpc.BodyReader;
import io.ramjet.rpc.ChangeLayout;
import io.ramjet.rpc.Frame;
import io.ramjet.rpc.KeyLayout;
import io.ramjet.rpc.Opcode;
import io.ramjet.rpc.RecordLayout;
import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.protocol.Batch;
import io.ramjet.spi.protocol.ReplyBuffer;
import io.ramjet.spi.store.Outcome;
import io.ramjet.spi.store.StoreSession;
import io.ramjet.spi.store.Table;

/** Serves the requests on records, and turns each {@link Outcome} into its reply. Single-key calls allocate nothing. */
final class RecordCalls {
    private final OpenTables tables;
    private final Lookahead lookahead = new Lookahead();
    private final RecordView record = new RecordView();
    private final KeyLayout keyLayout = new KeyLayout();
    private final ChangeLayout change = new ChangeLayout();
    private final ChangeOperation changes = new ChangeOperation();
    private final IncrementOperation increment = new IncrementOperation();
    private final MultiReadOperation multiRead = new MultiReadOperation();
    private final PageScanner scanner = new PageScanner();

    RecordCalls(OpenTables tables) {
        this.tables = tables;
    }

    void beginBatch() {
        lookahead.clear();
    }

    /**
     * Answers a whole frame, or returns false if it must run again.
     *
     * @throws RamjetException if it is refused; part of a reply may have been written
     */
    boolean serve(Batch batch, Opcode opcode, long frame, BodyReader body) {
        ReplyBuffer out = batch.replies();
        StoreSession store = batch.store();
        long tableId = body.i64();
        Table table = tables.find(tableId);
        int start = Frame.beginReply(out, Frame.OK, Frame.callId(frame));
        Outcome outcome = table == null ? Outcome.STALE_TABLE : run(batch, opcode, frame, table, body);
        switch (outcome) {
            case DONE, ABSENT -> Frame.endReply(out, start);
            case PENDING -> {
                out.truncate(start);
                batch.suspend(store.pending());
            }
            case STALE_TABLE -> {
                out.truncate(start);
                tables.close(tableId);
                Frame.endReply(out, Frame.beginReply(out, Frame.STALE_TABLE, Frame.callId(frame)));
            }
            case ELSEWHERE -> throw new RamjetException(ErrorCode.UNAVAILABLE, "another node owns the key");
            case REFUSED -> throw store.refusal();
        }
        return outcome != Outcome.PENDING;
    }

    private Outcome run(Batch batch, Opcode opcode, long frame, Table table, BodyReader body) {
        StoreSession store = batch.store();
        ReplyBuffer out = batch.replies();
        return switch (opcode) {
            case READ -> read(batch, frame, table, body);
            case CHANGE -> change(batch, frame, table, body);
            case INCREMENT -> {
                keyLayout.read(body);
                long amount = body.i64();
                body.expectEnd();
                yield increment.execute(store, table, lookahead.key(batch, table, frame), amount, out);
            }
            case MULTI_READ -> multiRead.execute(store, table, body, out);
            case MULTI_WRITE -> changes.execute(store, table, null, body, out);
            case SCAN -> scanner.scan(store, table, body, out);
            default -> throw new IllegalArgumentException(opcode.name());
        };
    }

    private Outcome read(Batch batch, long frame, Table table, BodyReader body) {
        keyLayout.read(body);
        body.expectEnd();
        Outcome outcome = batch.store().get(table, lookahead.key(batch, table, frame), record);
        if (outcome == Outcome.DONE) {
            RecordLayout.write(batch.replies(), plain(record), true);
        } else if (outcome == Outcome.ABSENT) {
            RecordLayout.writeAbsent(batch.replies());
        }
        return outcome;
    }

    private Outcome change(Batch batch, long frame, Table table, BodyReader body) {
        StoreSession store = batch.store();
        ReplyBuffer out = batch.replies();
        long start = body.position();
        int length = body.remaining();
        change.read(body);
        body.expectEnd();
        Key key = lookahead.key(batch, table, frame);
        if (!change.isBlindWrite()) {
            return changes.execute(store, table, key, body.reset(start, length), out);
        }
        change.record(record).expiryMs(change.expiryMs(store.nowMs(), RecordView.NEVER));
        Outcome outcome = store.put(table, key, record);
        ChangeLayout.writeApplied(out, true);
        Frame.appendLong(out, record.version());
        return outcome;
    }

    /** Returns the record if it is a plain value, which is all that this protocol reads. */
    static RecordView plain(RecordView record) {
        if (record.kind() != RecordView.STRING) {
            throw new RamjetException(ErrorCode.INVALID_ARGUMENT, "the key holds another kind of record than a value");
        }
        return record;
    }
}
