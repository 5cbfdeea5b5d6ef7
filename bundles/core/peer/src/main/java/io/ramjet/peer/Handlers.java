package io.ramjet.peer;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.coordinator.Names;
import io.ramjet.coordinator.RecordCodec;
import java.io.DataInputStream;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;

/** The requests that this node answers. */
final class Handlers implements Wire.Owner {
    private final Agenda agenda;
    private final Map<String, Handler<?>> byName = new ConcurrentHashMap<>();

    private record Handler<Q>(
            Class<Q> type, BiFunction<Q, Payload, CompletableFuture<? extends Loaded<? extends Record>>> body) {
        CompletableFuture<Loaded<Object>> run(Object request, Payload payload) {
            try {
                return body.apply(type.cast(request), payload)
                        .thenApply(done -> new Loaded<Object>(done.answer(), done.payload()));
            } catch (RuntimeException e) {
                payload.close();
                return CompletableFuture.failedFuture(e);
            }
        }
    }

    Handlers(Agenda agenda) {
        this.agenda = agenda;
    }

    <Q> void add(Class<Q> type, BiFunction<Q, Payload, CompletableFuture<? extends Loaded<? extends Record>>> body) {
        if (byName.putIfAbsent(type.getSimpleName(), new Handler<>(type, body)) != null) {
            throw new IllegalArgumentException("two requests are named " + type.getSimpleName());
        }
    }

    CompletableFuture<Loaded<Object>> run(Record request, Payload payload) {
        String name = request.getClass().getSimpleName();
        Handler<?> handler = byName.get(name);
        if (handler == null) {
            payload.close();
            return CompletableFuture.failedFuture(new RamjetException(ErrorCode.UNAVAILABLE, unanswered(name)));
        }
        return handler.run(request, payload);
    }

    @Override
    public void onFrame(Wire wire, byte kind, long callId, DataInputStream head, Payload payload) throws IOException {
        if (kind != Wire.REQUEST) {
            throw new IOException("it is no request");
        }
        String name = RecordCodec.readText(head);
        Handler<?> handler = byName.get(name);
        if (handler == null) {
            payload.close();
            refuse(wire, callId, ErrorCode.UNAVAILABLE, unanswered(name));
            return;
        }
        agenda.when(
                handler.run(RecordCodec.read(head, handler.type()), payload),
                done -> {
                    try (Payload bytes = done.payload()) {
                        wire.send(
                                Wire.ANSWER,
                                callId,
                                (Record) done.answer(),
                                bytes.bytes().address(),
                                bytes.bytes().size());
                    }
                },
                failure -> refuse(wire, callId, failure.code(), String.valueOf(failure.getMessage())));
    }

    @Override
    public void onLost(String cause) {
        // The caller connects again if it has more to ask.
    }

    private static String unanswered(String name) {
        return "the node does not answer " + Names.quote(name) + "; it is starting, or of another version";
    }

    private static void refuse(Wire wire, long callId, ErrorCode code, String message) {
        wire.send(Wire.REFUSAL, callId, new Wire.Refusal(code, message), 0, 0);
    }
}
