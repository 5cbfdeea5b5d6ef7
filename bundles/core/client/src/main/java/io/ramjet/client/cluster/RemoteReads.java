package io.ramjet.client.cluster;

import io.ramjet.memory.Memory;
import io.ramjet.rpc.BodyReader;
import io.ramjet.rpc.KeyLayout;
import io.ramjet.rpc.Opcode;
import io.ramjet.spi.store.Hint;
import io.ramjet.spi.transport.RemoteRegion;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.TimeUnit;

/** Answers a read from a region that the transport must fetch from, and passes on every call that it cannot answer. */
final class RemoteReads implements Anteroom {
    /** A transport may retry for long before it gives up a node that has gone. */
    private static final long PATIENCE_NS = TimeUnit.MILLISECONDS.toNanos(100);

    private final Links links;
    private final OneSidedReads reads;
    private final Anteroom next;
    private final BodyReader body = new BodyReader();
    // Oldest first. The callers' window bounds it.
    private final Deque<Fetch> fetches = new ArrayDeque<>();
    private final Deque<Call<?>> failed = new ArrayDeque<>();

    RemoteReads(Links links, Anteroom next) {
        this.links = links;
        this.next = next;
        reads = links.oneSided;
    }

    @Override
    public void admit(Call<?> call) {
        byte[] request = call.request.body();
        CachedHint hint = call.table != null && call.kind == Call.Kind.AWAITED && call.request.opcode() == Opcode.READ
                ? reads.hintFor(call.table, request, KeyLayout.FIXED_BYTES, request.length)
                : null;
        if (hint == null || hint.region.mapping != null) {
            next.admit(call);
            return;
        }
        long nowNs = links.environment.nowNs();
        if (hint.holdsAt(nowNs)) {
            Fetch fetch = new Fetch(call, hint, nowNs);
            fetches.add(fetch);
            hint.region.remote.read(hint.offset, hint.length, fetch);
        } else {
            reads.noteFallback();
            next.admit(call);
        }
    }

    @Override
    public void review() {
        while (!fetches.isEmpty() && fetches.getFirst().isOverdue()) {
            fetches.getFirst().onFailure();
        }
        next.review();
        for (Call<?> call = failed.poll(); call != null; call = failed.poll()) {
            next.admit(call);
        }
    }

    @Override
    public boolean holdsCalls() {
        return !fetches.isEmpty() || !failed.isEmpty() || next.holdsCalls();
    }

    @Override
    public void giveUp(String cause) {
        fetches.forEach(fetch -> fetch.call.giveUp(cause));
        fetches.clear();
        failed.forEach(call -> call.giveUp(cause));
        failed.clear();
        next.giveUp(cause);
    }

    private final class Fetch implements RemoteRegion.Reader {
        final Call<?> call;
        private final CachedHint hint;
        private final long startNs;

        Fetch(Call<?> call, CachedHint hint, long startNs) {
            this.call = call;
            this.hint = hint;
            this.startNs = startNs;
        }

        boolean isOverdue() {
            long nowNs = links.environment.nowNs();
            return nowNs - startNs >= PATIENCE_NS || nowNs - call.deadlineNs >= 0;
        }

        @Override
        public void onRead(long address, int length) {
            if (!fetches.remove(this)) {
                return;
            }
            if (length == hint.length
                    && reads.accepts(hint, Memory.getLong(address), Memory.toArray(address, length))) {
                call.answer(body.reset(address + Hint.VERSION, length - Hint.VERSION), false);
            } else {
                fallBack();
            }
        }

        @Override
        public void onFailure() {
            if (fetches.remove(this)) {
                reads.noteFallback();
                fallBack();
            }
        }

        // Later, since the transport may have called from inside the pump.
        private void fallBack() {
            failed.add(call);
            links.environment.execute(links.pump);
        }
    }
}
