package io.ramjet.protocol.resp.family;

import io.ramjet.protocol.resp.command.Call;
import io.ramjet.protocol.resp.command.Family;
import io.ramjet.protocol.resp.wire.RespError;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;

/** BGREWRITEAOF, which asks for a checkpoint of the journal. Any thread may call it. */
final class CheckpointCommand {
    private CompletableFuture<?> last = CompletableFuture.completedFuture(Boolean.TRUE);

    Family family() {
        Family family = new Family("server", "admin noscript no_async_loading");
        family.define("bgrewriteaof", "Starts a checkpoint of the journal.").handler(this::start);
        return family;
    }

    /** Whether the checkpoint that was last asked for here is under way. */
    synchronized boolean isRunning() {
        return !last.isDone();
    }

    synchronized boolean hasFailed() {
        return last.isCompletedExceptionally();
    }

    private synchronized void start(Call call) {
        if (isRunning()) {
            throw RespError.of("Background append only file rewriting already in progress");
        }
        last = call.server().store().checkpoint();
        if (last.state() == Future.State.FAILED) {
            throw RespError.of(
                    "the checkpoint cannot start: " + last.exceptionNow().getMessage());
        }
        call.reply().status("Background append only file rewriting started");
    }
}
