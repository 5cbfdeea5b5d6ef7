package io.ramjet.rpc.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ramjet.api.Durability;
import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.rpc.BodyReader;
import io.ramjet.rpc.ErrorLayout;
import io.ramjet.rpc.Frame;
import io.ramjet.rpc.Opcode;
import io.ramjet.rpc.TableLayout;
import io.ramjet.spi.protocol.Batch;
import io.ramjet.spi.protocol.NodeView;
import io.ramjet.spi.protocol.ReplyBuffer;
import io.ramjet.spi.store.Catalog;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/** Serves the requests about tables and the node. The connection waits while one of them changes the catalog. */
final class CatalogCalls {
    private final Catalog catalog;
    private final OpenTables tables;
    private final NodeView node;
    private @Nullable CompletableFuture<Void> change;
    private long changeCallId;

    CatalogCalls(Catalog catalog, OpenTables tables, NodeView node) {
        this.catalog = catalog;
        this.tables = tables;
        this.node = node;
    }

    void serve(ReplyBuffer out, Opcode opcode, long callId, BodyReader body) {
        if (opcode.mutates()) {
            change = startChange(opcode, TableLayout.read(body));
            changeCallId = callId;
            return;
        }
        int start = Frame.beginReply(out, Frame.OK, callId);
        switch (opcode) {
            case OPEN_TABLE ->
                Frame.appendLong(out, tables.open(TableLayout.read(body).name()));
            case LIST_TABLES -> catalog.tables().forEach(table -> TableLayout.writeListed(out, table));
            case STATUS -> Frame.append(out, node.statusJson().getBytes(UTF_8));
            default -> throw new IllegalArgumentException(opcode.name());
        }
        Frame.endReply(out, start);
    }

    /** Answers a change that has ended, and returns true; or suspends the batch for one that has not. */
    boolean settle(Batch batch) {
        CompletableFuture<Void> running = change;
        if (running == null) {
            return true;
        }
        if (!running.isDone()) {
            batch.suspend(running);
            return false;
        }
        change = null;
        ReplyBuffer out = batch.replies();
        try {
            running.join();
            Frame.endReply(out, Frame.beginReply(out, Frame.OK, changeCallId));
        } catch (CompletionException | CancellationException e) {
            if (e.getCause() instanceof RamjetException refusal) {
                ErrorLayout.reply(out, changeCallId, refusal.code(), refusal.getMessage());
            } else {
                Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
                ErrorLayout.reply(out, changeCallId, ErrorCode.OUTCOME_UNKNOWN, "the table change failed: " + cause);
            }
        }
        return true;
    }

    private CompletableFuture<Void> startChange(Opcode opcode, TableLayout.Named table) {
        Durability durability = table.durability();
        if (opcode == Opcode.CREATE_TABLE) {
            return catalog.create(table.name(), table.engine(), durability);
        }
        if (opcode == Opcode.DROP_TABLE) {
            return catalog.drop(table.name());
        }
        if (durability == null) {
            throw BodyReader.malformed("it names no durability");
        }
        return catalog.setDurability(table.name(), durability);
    }
}
