package io.ramjet.client.cluster;

import io.ramjet.rpc.BodyReader;
import io.ramjet.rpc.HintLayout;
import io.ramjet.rpc.KeyLayout;
import io.ramjet.rpc.Opcode;
import io.ramjet.rpc.Request;
import io.ramjet.spi.store.Hint;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.RemoteRegion;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Asks for hints on one connection, and keeps the region that they point into. Only the loop touches it. */
final class HintIntake {
    private final HintCache cache;
    private final Hint hint = new Hint();
    private @Nullable Connection wire;
    private @Nullable LeasedRegion region;

    HintIntake(HintCache cache) {
        this.cache = cache;
    }

    void open(Connection connection) {
        wire = cache.isEnabled() && connection.canAttach() ? connection : null;
    }

    /** What to send for a call, at a time that is not later than its sending. */
    Request<?> requestOf(Call<?> call, long nowNs) {
        call.asksForHint = wire != null && call.kind == Call.Kind.AWAITED && call.request.opcode() == Opcode.READ;
        call.askedAtNs = nowNs;
        return call.asksForHint ? HintLayout.withHint(call.request) : call.request;
    }

    /** Takes the hint off the reply to a call that has asked for one. */
    void take(Call<?> call, BodyReader body) {
        if (!HintLayout.read(body, hint) || wire == null) {
            return;
        }
        // The times count from the question, since the answer may have been on its way for any time.
        long untilNs = call.askedAtNs + hint.leaseNs();
        LeasedRegion known = region;
        if (known == null || known.bytes != hint.regionBytes() || !Arrays.equals(known.handle, hint.handle())) {
            known = attach(wire, untilNs);
        }
        if (known != null) {
            known.extend(untilNs);
            byte[] request = call.request.body();
            byte[] key = Arrays.copyOfRange(request, KeyLayout.FIXED_BYTES, request.length);
            cache.put(new CachedHint(Objects.requireNonNull(call.table), key, known, hint, call.askedAtNs));
        }
    }

    void close() {
        wire = null;
        if (region != null) {
            region.close();
            region = null;
        }
    }

    // A connection on which a region cannot be opened asks for no more hints.
    private @Nullable LeasedRegion attach(Connection connection, long untilNs) {
        close();
        RemoteRegion remote = connection.attach(hint.handle(), hint.regionBytes());
        if (remote != null) {
            wire = connection;
            region = new LeasedRegion(hint.handle(), hint.regionBytes(), remote, untilNs);
        }
        return region;
    }
}
