package io.ramjet.protocol.resp.value;

import io.ramjet.api.Limits;
import io.ramjet.memory.Memory;
import io.ramjet.protocol.resp.wire.Decimal;
import io.ramjet.protocol.resp.wire.RespError;
import io.ramjet.spi.RecordView;
import java.util.function.IntToLongFunction;

/**
 * A string as DUMP gives it and RESTORE takes it.
 *
 * <pre>
 * payload: type (0) | string | format version (2) | CRC-64 of all before it (8)      little-endian
 * string:  length, bytes | C0 int8 | C1 int16 | C2 int32 | C3 packed length, length, LZF bytes
 * length:  00 and 6 bits | 01 and 14 bits | 80 and 32 bits | 81 and 64 bits          big-endian
 * </pre>
 */
public final class DumpPayload {
    /** The most by which a payload is longer than its value. */
    public static final int MAX_OVERHEAD_BYTES = 16;

    private static final int VERSION = 10;
    private static final int FOOTER_BYTES = 10;
    private static final int LAST_TYPE = 19;
    private static final int INT8 = 0xC0;
    private static final int LZF = 0xC3;

    private final long end;
    private long at;

    private DumpPayload(long address, int length) {
        at = address;
        end = address + length;
    }

    public static int size(long value, int length) {
        int integerBytes = integerBytes(value, length);
        return 1 + (integerBytes > 0 ? 1 + integerBytes : lengthBytes(length) + length) + FOOTER_BYTES;
    }

    /** Writes {@link #size} bytes. Values are never compressed. */
    public static void write(long value, int length, long to) {
        int integerBytes = integerBytes(value, length);
        int footer = size(value, length) - FOOTER_BYTES;
        Memory.putByte(to, (byte) 0);
        // Each whole-word store may spill into the bytes that are written next.
        if (integerBytes > 0) {
            Memory.putByte(to + 1, (byte) (INT8 + integerBytes / 2));
            Memory.putInt(to + 2, (int) Decimal.parse(value, length));
        } else {
            switch (lengthBytes(length)) {
                case 1 -> Memory.putByte(to + 1, (byte) length);
                case 2 -> Memory.putShort(to + 1, Short.reverseBytes((short) (0x4000 | length)));
                default -> Memory.putLong(to + 1, 0x80 | (long) Integer.reverseBytes(length) << 8);
            }
            Memory.copy(value, to + footer - length, length);
        }
        Memory.putShort(to + footer, (short) VERSION);
        Memory.putLong(to + footer + 2, Crc64.of(to, footer + 2));
    }

    /**
     * Points the record at the payload's value, which lies in the payload or in memory from the allocator.
     *
     * @throws RespError if the payload is damaged, or holds no string
     */
    public static void read(long address, int length, IntToLongFunction allocator, RecordView into) {
        if (length < FOOTER_BYTES
                || Short.toUnsignedInt(Memory.getShort(address + length - FOOTER_BYTES)) > VERSION
                || Memory.getLong(address + length - Long.BYTES) != Crc64.of(address, length - Long.BYTES)) {
            throw RespError.of("DUMP payload version or checksum are wrong");
        }
        new DumpPayload(address, length - FOOTER_BYTES).readValue(allocator, into);
    }

    private void readValue(IntToLongFunction allocator, RecordView into) {
        int type = next();
        if (type != 0) {
            throw type > LAST_TYPE ? damaged() : RespError.of("Bad data format: only strings can be restored");
        }
        int first = next();
        if (first < INT8) {
            int length = valueLength(first);
            into.reset(take(length), length);
        } else if (first < LZF) {
            long number =
                    switch (first - INT8) {
                        case 0 -> Memory.getByte(take(1));
                        case 1 -> Memory.getShort(take(2));
                        default -> Memory.getInt(take(4));
                    };
            long text = allocator.applyAsLong(Decimal.MAX_BYTES);
            into.reset(text, Decimal.format(number, text));
        } else if (first == LZF) {
            int packedLength = valueLength(next());
            int length = valueLength(next());
            long packed = take(packedLength);
            into.reset(allocator.applyAsLong(length), length);
            if (!Lzf.expand(packed, packedLength, into.valueAddress(), length)) {
                throw damaged();
            }
        } else {
            throw damaged();
        }
    }

    private int valueLength(int first) {
        long length;
        if (first < 0x80) {
            length = first < 0x40 ? first : (first & 0x3F) << 8 | next();
        } else if (first == 0x80) {
            length = Integer.toUnsignedLong(Integer.reverseBytes(Memory.getInt(take(4))));
        } else {
            length = first == 0x81 ? Long.reverseBytes(Memory.getLong(take(8))) : -1;
        }
        if (length < 0) {
            throw damaged();
        }
        if (length > Limits.MAX_VALUE_BYTES) {
            throw RespError.of("a value of " + length + " bytes is over the limit of " + Limits.MAX_VALUE_BYTES);
        }
        return (int) length;
    }

    private int next() {
        return Memory.getByte(take(1)) & 0xFF;
    }

    private long take(int bytes) {
        if (bytes > end - at) {
            throw damaged();
        }
        at += bytes;
        return at - bytes;
    }

    private static RespError damaged() {
        return RespError.of("Bad data format");
    }

    private static int lengthBytes(int length) {
        if (length < 1 << 6) {
            return 1;
        }
        return length < 1 << 14 ? 2 : 5;
    }

    /** The width in which the value is stored as an integer, or zero. */
    private static int integerBytes(long value, int length) {
        if (!Decimal.isInteger(value, length)) {
            return 0;
        }
        long number = Decimal.parse(value, length);
        if (number == (short) number) {
            return number == (byte) number ? 1 : 2;
        }
        return number == (int) number ? 4 : 0;
    }
}
