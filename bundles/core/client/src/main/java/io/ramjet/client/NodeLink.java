package io.ramjet.client;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.Limits;
import io.ramjet.api.RamjetException;
import io.ramjet.rpc.BodyReader;
import io.ramjet.rpc.ErrorLayout;
import io.ramjet.rpc.Frame;
import io.ramjet.rpc.Request;
import io.ramjet.rpc.TableLayout;
import io.ramjet.spi.transport.Loop;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.jctools.queues.atomic.MpscUnboundedAtomicArrayQueue;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * The calls for one node, over whichever connection is open. Any thread may {@link #submit}; all else is the loop's.
 *
 * <p>Calls leave in the order in which they came. The line stops while the first one's table is being opened, and after
 * a stale table id until all that was sent is answered; the refused calls, which were not applied, then go first.
 * Nothing else is ever sent twice.
 */
final class NodeLink implements NodeConnection.Owner {
    private static final long MAX_SWEEP_INTERVAL_NS = TimeUnit.MILLISECONDS.toNanos(100);

    private final Loop loop;
    private final Dialer dialer;
    private final long timeoutNs;
    private final Completions completions;
    // The window bounds these four together.
    private final Queue<Call<?>> submitted = new MpscUnboundedAtomicArrayQueue<>(1024);
    private final Deque<Call<?>> waiting = new ArrayDeque<>();
    private final Map<Long, Call<?>> sent = new LinkedHashMap<>();
    private final Deque<Call<?>> refused = new ArrayDeque<>();
    private final AtomicBoolean pumpScheduled = new AtomicBoolean();
    private final Map<String, Long> tableIds = new HashMap<>();
    private @Nullable NodeConnection connection;
    private @Nullable Opening opening;
    private boolean dialing;
    private boolean sweepScheduled;
    private long lastCallId;
    // Counts the requests that timed out too, since the node still owes their replies.
    private long repliesOwed;
    private long silentSinceNs;

    /** A table that is being opened for the first waiting call. */
    private record Opening(long callId, String table, Request<Long> request, Call<?> caller) {}

    NodeLink(Loop loop, Dialer dialer, long timeoutNs, Completions completions) {
        this.loop = loop;
        this.dialer = dialer;
        this.timeoutNs = timeoutNs;
        this.completions = completions;
    }

    void submit(Call<?> call) {
        submitted.add(call);
        if (!pumpScheduled.get() && !pumpScheduled.getAndSet(true)) {
            schedulePump();
        }
    }

    void adopt(NodeConnection opened) {
        String loss = opened.loss();
        if (loss != null) {
            failWaiting(new RamjetException(ErrorCode.UNAVAILABLE, loss));
            return;
        }
        dialing = false;
        connection = opened;
        opened.own(this);
        pump();
    }

    @Override
    public void onReply(int type, long callId, BodyReader body) {
        if (type < Frame.OK || type > Frame.ERROR || --repliesOwed < 0) {
            throw BodyReader.malformed("it answers no request");
        }
        RamjetException error = type == Frame.ERROR ? ErrorLayout.read(body) : null;
        if (opening != null && opening.callId() == callId) {
            opened(opening, error, body);
            return;
        }
        Call<?> call = sent.remove(callId);
        if (call == null) {
            return;
        }
        if (error != null) {
            call.fail(error);
        } else if (type == Frame.STALE_TABLE) {
            tableIds.remove(call.table());
            refused.add(call);
        } else {
            call.answer(body);
        }
    }

    @Override
    public void onReceived() {
        silentSinceNs = System.nanoTime();
        pump();
    }

    @Override
    public void onWritable() {
        pump();
    }

    @Override
    public void onLost(String cause) {
        connection = null;
        opening = null;
        repliesOwed = 0;
        tableIds.clear();
        sent.values().forEach(call -> call.fail(call.unanswered(cause)));
        sent.clear();
        // Sending these on a new connection could let them overtake a call whose outcome is unknown.
        RamjetException unsent = new RamjetException(ErrorCode.UNAVAILABLE, cause + "; the call was not applied");
        refused.forEach(call -> call.fail(unsent));
        refused.clear();
        failWaiting(unsent);
    }

    private void schedulePump() {
        try {
            loop.execute(() -> {
                pumpScheduled.set(false);
                pump();
            });
        } catch (RejectedExecutionException e) {
            // The loop stops only when every call has ended, so an earlier pump has taken this one.
            pumpScheduled.set(false);
        }
    }

    private void pump() {
        for (Call<?> call = submitted.poll(); call != null; call = submitted.poll()) {
            waiting.add(call);
        }
        if (connection != null) {
            send(connection);
        } else if (!waiting.isEmpty() && !dialing) {
            dialing = true;
            Thread.ofPlatform().name("ramjet-dialer").daemon().start(this::dial);
        }
        completions.wake();
        if (!sweepScheduled && (repliesOwed > 0 || !waiting.isEmpty())) {
            sweepScheduled = true;
            loop.schedule(this::sweep, Math.min(timeoutNs / 10, MAX_SWEEP_INTERVAL_NS));
        }
    }

    private void send(NodeConnection to) {
        while (repliesOwed == 0 && !refused.isEmpty()) {
            waiting.addFirst(refused.removeLast());
        }
        while (opening == null && refused.isEmpty() && !waiting.isEmpty() && to.isWritable()) {
            Call<?> call = waiting.getFirst();
            String table = call.table();
            Long tableId = table == null ? null : tableIds.get(table);
            if (table != null && tableId == null) {
                open(to, table, call);
            } else {
                waiting.removeFirst();
                sent.put(write(to, call.frame(), tableId), call);
            }
        }
        to.flush();
    }

    private long write(NodeConnection to, byte[] frame, @Nullable Long tableId) {
        if (repliesOwed++ == 0) {
            silentSinceNs = System.nanoTime();
        }
        to.write(frame, ++lastCallId, tableId);
        return lastCallId;
    }

    private void open(NodeConnection to, String table, Call<?> caller) {
        try {
            Request<Long> request = TableLayout.openRequest(table);
            opening = new Opening(write(to, request.frame(), null), table, request, caller);
        } catch (RamjetException e) {
            waiting.removeFirst().fail(e);
        }
    }

    private void opened(Opening asked, @Nullable RamjetException error, BodyReader body) {
        opening = null;
        if (error == null) {
            if (tableIds.size() >= 2 * Limits.MAX_TABLES && sent.isEmpty()) {
                // Most are of tables that are gone. A refusal may still be on its way, so only an idle line forgets.
                tableIds.clear();
            }
            Long tableId = asked.request().result().apply(body);
            // After a swap, another name may still be noted for this id, which the node now takes to mean this one.
            tableIds.values().remove(tableId);
            tableIds.put(asked.table(), tableId);
        } else if (waiting.remove(asked.caller())) {
            boolean unknown = error.code() == ErrorCode.OUTCOME_UNKNOWN;
            asked.caller().fail(unknown ? new RamjetException(ErrorCode.UNAVAILABLE, error.getMessage()) : error);
        }
    }

    private void dial() {
        Runnable next;
        try {
            NodeConnection opened = dialer.dial();
            next = () -> adopt(opened);
        } catch (RamjetException e) {
            next = () -> failWaiting(e);
        }
        try {
            loop.execute(next);
        } catch (RejectedExecutionException e) {
            LoggerFactory.getLogger(NodeLink.class).debug("The client was closed while it connected", e);
        }
    }

    private void failWaiting(RamjetException error) {
        dialing = false;
        waiting.forEach(call -> call.fail(error));
        waiting.clear();
        completions.wake();
    }

    /** Fails the calls that are overdue, and gives up a connection that has been silent for a whole timeout. */
    private void sweep() {
        sweepScheduled = false;
        long nowNs = System.nanoTime();
        failOverdue(sent.values(), nowNs, call -> call.unanswered(timedOut()));
        Function<Call<?>, RamjetException> unsent =
                call -> new RamjetException(ErrorCode.UNAVAILABLE, timedOut() + "; the call was not applied");
        failOverdue(refused, nowNs, unsent);
        failOverdue(waiting, nowNs, unsent);
        if (connection != null && repliesOwed > 0 && nowNs - silentSinceNs >= timeoutNs) {
            connection.drop(timedOut());
        }
        pump();
    }

    private static void failOverdue(Collection<Call<?>> calls, long nowNs, Function<Call<?>, RamjetException> error) {
        for (Iterator<Call<?>> each = calls.iterator(); each.hasNext(); ) {
            Call<?> call = each.next();
            if (call.isOverdue(nowNs)) {
                each.remove();
                call.fail(error.apply(call));
            }
        }
    }

    private String timedOut() {
        return "the node at " + dialer.locator().address() + " did not answer within "
                + TimeUnit.NANOSECONDS.toMillis(timeoutNs) + " ms";
    }
}
