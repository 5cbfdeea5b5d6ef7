package io.ramjet.rpc;

import io.ramjet.api.Limits;
import io.ramjet.memory.Memory;
import io.ramjet.spi.protocol.ReplyBuffer;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * What follows the greetings, in both directions.
 *
 * <pre>
 * u32 body length | u8 type | 3 zero bytes | u64 call id | body
 * </pre>
 *
 * A request's type is an {@link Opcode}, and the body of one on records starts with a u64 table id. A reply's type is
 * one of the constants here, and it repeats its request's call id.
 */
public final class Frame {
    public static final int HEADER_BYTES = 16;
    public static final int TABLE_ID_BYTES = 8;
    /** Room for the largest operation, with the fixed part of each of its changes or records. */
    public static final int MAX_BODY_BYTES = Limits.MAX_OPERATION_BYTES + (8 << 20);

    /** The body is the call's result. */
    public static final int OK = 0;
    /** Nothing was applied, because the table id no longer stands for the name it was opened by. It has no body. */
    public static final int STALE_TABLE = 1;
    /** The body is an {@link ErrorLayout}. */
    public static final int ERROR = 2;

    /** The call id of an error with which the node closes the connection. */
    public static final long FAREWELL = 0;

    private static final int TYPE = 4;
    private static final int CALL_ID = 8;

    private Frame() {}

    public static long bodyLength(long frame) {
        return Integer.toUnsignedLong(Memory.getInt(frame));
    }

    /** The type with the three bytes after it, so that a frame that uses them is of no known type. */
    public static int type(long frame) {
        return Memory.getInt(frame + TYPE);
    }

    public static long callId(long frame) {
        return Memory.getLong(frame + CALL_ID);
    }

    public static void callId(long frame, long callId) {
        Memory.putLong(frame + CALL_ID, callId);
    }

    public static long tableId(long frame) {
        return Memory.getLong(frame + HEADER_BYTES);
    }

    public static void tableId(long frame, long tableId) {
        Memory.putLong(frame + HEADER_BYTES, tableId);
    }

    /** Writes a reply's header, and returns the offset for {@link #endReply}. */
    public static int beginReply(ReplyBuffer out, int type, long callId) {
        int start = out.size();
        long frame = out.reserve(HEADER_BYTES);
        Memory.putInt(frame, 0);
        Memory.putInt(frame + TYPE, type);
        callId(frame, callId);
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

    /** Starts a request, with zeros for the call id and any table id, and room for the rest of the body. */
    static ByteBuffer request(Opcode opcode, int restBytes) {
        int idBytes = opcode.isOnRecords() ? TABLE_ID_BYTES : 0;
        return ByteBuffer.allocate(HEADER_BYTES + idBytes + restBytes)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putInt(idBytes + restBytes)
                .putInt(opcode.code())
                .position(HEADER_BYTES + idBytes);
    }
}
