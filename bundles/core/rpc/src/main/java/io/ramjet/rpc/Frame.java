package io.ramjet.rpc;

import io.ramjet.api.Limits;
import io.ramjet.memory.Memory;
import io.ramjet.spi.protocol.ReplyBuffer;

/**
 * What follows the greetings, in both directions.
 *
 * <pre>
 * u32 body length | u8 type | u8 flags | 2 zero bytes | u64 frame id | body
 * </pre>
 *
 * A request's type is an {@link Opcode}, and the body of one on records starts with a {@link Route}. A reply's type is
 * one of the constants here, and it repeats its request's frame id.
 */
public final class Frame {
    public static final int HEADER_BYTES = 16;
    /** Room for the largest operation, with the fixed part of each of its changes or records. */
    public static final int MAX_BODY_BYTES = Limits.MAX_OPERATION_BYTES + (8 << 20);

    /** The body is the call's result. */
    public static final int OK = 0;
    /** The request did not run, and may be sent again. Like the next two, it halts its connection. */
    public static final int AGAIN = 1;

    /** The request ran, but its reply could not be made safe. */
    public static final int RETRACTED = 2;

    /** The request did not run, because its client's lease has ended or it has been acknowledged. */
    public static final int FORGOTTEN = 3;

    /** This attempt failed. */
    public static final int ERROR = 4;

    /** The call failed, and that is its saved result: no attempt of it is ever applied. */
    public static final int FAILED = 5;

    /** The flag, beside {@link #OK} or {@link #FAILED}, of a result that an earlier attempt has saved. */
    public static final int REPEATED = 1 << 8;

    /** The frame id of an error with which the node closes the connection. */
    public static final long FAREWELL = 0;

    private static final int TYPE = 4;
    private static final int FRAME_ID = 8;

    private Frame() {}

    public static long bodyLength(long frame) {
        return Integer.toUnsignedLong(Memory.getInt(frame));
    }

    /** The type with the three bytes after it, so that a frame that uses them is of no known type. */
    public static int type(long frame) {
        return Memory.getInt(frame + TYPE);
    }

    public static long frameId(long frame) {
        return Memory.getLong(frame + FRAME_ID);
    }

    public static void frameId(long frame, long frameId) {
        Memory.putLong(frame + FRAME_ID, frameId);
    }

    /** Writes a header at the address. */
    public static void writeHeader(long frame, int bodyLength, int type, long frameId) {
        Memory.putInt(frame, bodyLength);
        Memory.putInt(frame + TYPE, type);
        frameId(frame, frameId);
    }

    /** Writes a reply's header, and returns the offset for {@link #endReply}. */
    public static int beginReply(ReplyBuffer out, int type, long frameId) {
        int start = out.size();
        writeHeader(out.reserve(HEADER_BYTES), 0, type, frameId);
        out.advance(HEADER_BYTES);
        return start;
    }

    /** Makes all that was written since {@link #beginReply} the reply's body. */
    public static void endReply(ReplyBuffer out, int start) {
        Memory.putInt(out.address() + start, out.size() - start - HEADER_BYTES);
    }

    /** Adds a u64 to a reply's body. */
    public static void appendLong(ReplyBuffer out, long number) {
        Memory.putLong(out.reserve(Long.BYTES), number);
        out.advance(Long.BYTES);
    }

    /** Adds bytes to a reply's body. */
    public static void append(ReplyBuffer out, byte[] bytes) {
        Memory.copy(bytes, 0, out.reserve(bytes.length), bytes.length);
        out.advance(bytes.length);
    }

    public static void appendByte(ReplyBuffer out, int number) {
        Memory.putByte(out.reserve(1), (byte) number);
        out.advance(1);
    }

    static void appendShort(ReplyBuffer out, int number) {
        Memory.putShort(out.reserve(Short.BYTES), (short) number);
        out.advance(Short.BYTES);
    }

    /** Adds a text with its u8 length before it. */
    static void appendText(ReplyBuffer out, String text) {
        byte[] bytes = Sizes.name(text);
        appendByte(out, bytes.length);
        append(out, bytes);
    }
}
