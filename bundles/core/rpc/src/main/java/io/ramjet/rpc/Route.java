package io.ramjet.rpc;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ramjet.memory.Memory;
import io.ramjet.memory.NativeBuffer;
import io.ramjet.spi.store.Table;

/**
 * What a request on records starts with: where its sender meant it to run, and which call it is. An instance is a
 * flyweight, which a client fills and writes, and a node reads.
 *
 * <pre>
 * u64 table id | u64 map version | u8 first | u8 name length | the table's name
 * and, if the request may change something:  u64 client id | u64 call id | u64 acknowledgement mark
 * </pre>
 */
public final class Route {
    /** The table id of a name that the sender's map does not have. */
    public static final long NO_TABLE = 0;

    /** The client id of a change that has no saved result, and so must not be repeated. */
    public static final long NO_CLIENT = 0;

    public static final int MIN_BYTES = 18;

    private static final int MAP_VERSION = 8;
    private static final int FIRST = 16;
    private static final int NAME_LENGTH = 17;
    private static final int IDENTITY_BYTES = 3 * Long.BYTES;

    static final int MAX_BYTES = MIN_BYTES + Sizes.MAX_NAME_BYTES + IDENTITY_BYTES;

    private long tableId;
    private long mapVersion;
    private boolean first;
    private long nameAddress;
    private int nameLength;
    private long clientId;
    private long callId;
    private long mark;

    /** The table id of a frame that has at least {@link #MIN_BYTES} of its body. */
    public static long tableIdOf(long frame) {
        return Memory.getLong(frame + Frame.HEADER_BYTES);
    }

    /** The length of the route of a frame that has at least {@link #MIN_BYTES} of its body. */
    public static int bytesOf(Opcode opcode, long frame) {
        return bytes(opcode, Byte.toUnsignedInt(Memory.getByte(frame + Frame.HEADER_BYTES + NAME_LENGTH)));
    }

    /** Says where the next request goes. It is first if no other on its connection is unanswered. */
    public Route to(long newTableId, long newMapVersion, boolean isFirst) {
        tableId = newTableId;
        mapVersion = newMapVersion;
        first = isFirst;
        return this;
    }

    /** Says which call the next request is. */
    public Route as(long newClientId, long newCallId, long newMark) {
        clientId = newClientId;
        callId = newCallId;
        mark = newMark;
        return this;
    }

    /** Appends a request's whole frame, with this route if it is on records. */
    public void write(NativeBuffer out, long frameId, byte[] tableName, Request<?> request) {
        Opcode opcode = request.opcode();
        int routeBytes = opcode.isOnRecords() ? bytes(opcode, tableName.length) : 0;
        int bodyLength = routeBytes + request.body().length;
        long frame = out.reserve(Frame.HEADER_BYTES + bodyLength);
        long at = frame + Frame.HEADER_BYTES;
        Frame.writeHeader(frame, bodyLength, opcode.code(), frameId);
        if (opcode.isOnRecords()) {
            Memory.putLong(at, tableId);
            Memory.putLong(at + MAP_VERSION, mapVersion);
            Memory.putByte(at + FIRST, (byte) (first ? 1 : 0));
            Memory.putByte(at + NAME_LENGTH, (byte) tableName.length);
            Memory.copy(tableName, 0, at + MIN_BYTES, tableName.length);
            if (opcode.mutates()) {
                long identity = at + MIN_BYTES + tableName.length;
                Memory.putLong(identity, clientId);
                Memory.putLong(identity + Long.BYTES, callId);
                Memory.putLong(identity + 2 * Long.BYTES, mark);
            }
        }
        Memory.copy(request.body(), 0, at + routeBytes, request.body().length);
        out.advance(Frame.HEADER_BYTES + bodyLength);
    }

    public void read(Opcode opcode, BodyReader body) {
        tableId = body.i64();
        mapVersion = body.i64();
        first = body.u8() != 0;
        nameLength = body.u8();
        nameAddress = body.take(nameLength);
        clientId = NO_CLIENT;
        if (opcode.mutates()) {
            as(body.i64(), body.i64(), body.i64());
        }
    }

    public long tableId() {
        return tableId;
    }

    public long mapVersion() {
        return mapVersion;
    }

    public boolean isFirst() {
        return first;
    }

    public String tableName() {
        return new String(Memory.toArray(nameAddress, nameLength), UTF_8);
    }

    /** Whether the table has the name that was read. It allocates nothing. */
    public boolean names(Table table) {
        return BodyReader.spells(nameAddress, nameLength, table.name());
    }

    public long clientId() {
        return clientId;
    }

    public long callId() {
        return callId;
    }

    /** The client will never again send a call with an id below this. */
    public long mark() {
        return mark;
    }

    private static int bytes(Opcode opcode, int nameBytes) {
        return MIN_BYTES + nameBytes + (opcode.mutates() ? IDENTITY_BYTES : 0);
    }
}
