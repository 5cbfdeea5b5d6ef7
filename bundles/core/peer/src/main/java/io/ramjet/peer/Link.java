package io.ramjet.peer;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.coordinator.RecordCodec;
import java.io.DataInputStream;
import java.io.IOException;
import java.lang.reflect.ParameterizedType;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The calls to one address in one lane, on one connection. When one times out, or it is lost, all fail. */
final class Link implements Wire.Owner {
    private static final ClassValue<Class<?>> ANSWERS = new ClassValue<>() {
        @Override
        protected Class<?> computeValue(Class<?> request) {
            return (Class<?>) ((ParameterizedType) request.getGenericInterfaces()[0]).getActualTypeArguments()[0];
        }
    };

    private final String address;
    private final Payloads payloads;
    private final Map<Long, Call> calls = new LinkedHashMap<>();
    private @Nullable Wire wire;
    private long lastCallId;
    private boolean failed;

    /** A call, with a copy of its payload while there is no connection. */
    private record Call(
            Record request, long deadlineNs, @Nullable Payload unsent, CompletableFuture<Loaded<Object>> result) {}

    Link(String address, Payloads payloads) {
        this.address = address;
        this.payloads = payloads;
    }

    boolean hasFailed() {
        return failed;
    }

    CompletableFuture<Loaded<Object>> call(Record request, long payloadAddress, int length, long deadlineNs) {
        Call call =
                new Call(request, deadlineNs, wire == null ? payloads.take(length) : null, new CompletableFuture<>());
        calls.put(++lastCallId, call);
        if (wire != null) {
            wire.send(Wire.REQUEST, lastCallId, request, payloadAddress, length);
        } else {
            Objects.requireNonNull(call.unsent()).bytes().append(payloadAddress, length);
        }
        return call.result();
    }

    void onConnected(Wire connected) {
        if (failed) {
            connected.drop("it is no longer needed");
            return;
        }
        wire = connected;
        calls.forEach((id, call) -> {
            try (Payload payload = Objects.requireNonNull(call.unsent())) {
                connected.send(
                        Wire.REQUEST,
                        id,
                        call.request(),
                        payload.bytes().address(),
                        payload.bytes().size());
            }
        });
    }

    void expire(long nowNs) {
        if (calls.values().stream().anyMatch(call -> nowNs - call.deadlineNs() >= 0)) {
            onLost("it did not answer in time");
        }
    }

    @Override
    public void onFrame(Wire from, byte kind, long callId, DataInputStream head, Payload payload) throws IOException {
        Call call = calls.get(callId);
        if (call == null || (kind != Wire.ANSWER && kind != Wire.REFUSAL)) {
            throw new IOException("it answers no call");
        }
        Class<?> type = kind == Wire.ANSWER ? ANSWERS.get(call.request().getClass()) : Wire.Refusal.class;
        Object answer = RecordCodec.read(head, type);
        calls.remove(callId);
        if (answer instanceof Wire.Refusal refusal) {
            payload.close();
            call.result().completeExceptionally(new RamjetException(refusal.code(), refusal.message()));
        } else {
            call.result().complete(new Loaded<>(answer, payload));
        }
    }

    @Override
    public void onLost(String cause) {
        if (failed) {
            return;
        }
        failed = true;
        if (wire != null) {
            wire.drop(cause);
        }
        RamjetException failure = new RamjetException(
                wire == null ? ErrorCode.UNAVAILABLE : ErrorCode.OUTCOME_UNKNOWN,
                "no answer from " + address + ": " + cause,
                new Peers.Unreachable(
                        wire == null && cause.toLowerCase(Locale.ROOT).contains("refused")));
        List<Call> lost = List.copyOf(calls.values());
        calls.clear();
        for (Call call : lost) {
            if (call.unsent() != null) {
                call.unsent().close();
            }
            call.result().completeExceptionally(failure);
        }
    }
}
