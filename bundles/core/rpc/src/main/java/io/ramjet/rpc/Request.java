package io.ramjet.rpc;

import java.nio.ByteBuffer;
import java.util.function.Function;

/**
 * A call as a client builds it.
 *
 * @param frame the whole frame, but for its call id and table id
 * @param result reads the body of an {@link Frame#OK} reply
 */
public record Request<T>(Opcode opcode, byte[] frame, Function<BodyReader, T> result) {
    /** Takes a buffer from {@link Frame#request}, which is the whole of its array. */
    @SuppressWarnings("ByteBufferBackingArray")
    static <T> Request<T> of(Opcode opcode, ByteBuffer frame, Function<BodyReader, T> result) {
        return new Request<>(opcode, frame.array(), result);
    }

    /** The same call, with its result converted. */
    public <R> Request<R> map(Function<T, R> conversion) {
        return new Request<>(opcode, frame, result.andThen(conversion));
    }
}
