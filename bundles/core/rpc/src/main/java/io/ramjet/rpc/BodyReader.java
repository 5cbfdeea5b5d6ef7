package io.ramjet.rpc;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.Limits;
import io.ramjet.api.RamjetException;
import io.ramjet.memory.Memory;

/** A reusable cursor over a frame's body. It never reads past the end, whatever the lengths in the body claim. */
public final class BodyReader {
    private long position;
    private long end;

    public BodyReader reset(long address, long length) {
        position = address;
        end = address + length;
        return this;
    }

    public long position() {
        return position;
    }

    public int remaining() {
        return (int) (end - position);
    }

    /** Passes over bytes, and returns where they start. */
    public long take(long bytes) {
        if (bytes > end - position) {
            throw malformed("it ends before its fields do");
        }
        position += bytes;
        return position - bytes;
    }

    public int u8() {
        return Byte.toUnsignedInt(Memory.getByte(take(1)));
    }

    public int u16() {
        return Short.toUnsignedInt(Memory.getShort(take(Short.BYTES)));
    }

    /** A u16 that must be a slot. */
    public int slot() {
        int slot = u16();
        if (slot >= Limits.SLOTS) {
            throw malformed(slot + " is no slot");
        }
        return slot;
    }

    public long u32() {
        return Integer.toUnsignedLong(Memory.getInt(take(Integer.BYTES)));
    }

    public long i64() {
        return Memory.getLong(take(Long.BYTES));
    }

    public byte[] bytes(long length) {
        return Memory.toArray(take(length), (int) length);
    }

    public String text(long length) {
        return new String(bytes(length), UTF_8);
    }

    /** A text with its u8 length before it. */
    public String text() {
        return text(u8());
    }

    public void expectEnd() {
        if (position != end) {
            throw malformed("it has " + remaining() + " bytes after its last field");
        }
    }

    /** Whether the bytes are this name, which is in ASCII. */
    static boolean spells(long address, int length, String name) {
        boolean same = length == name.length();
        for (int i = 0; same && i < length; i++) {
            same = Memory.getByte(address + i) == name.charAt(i);
        }
        return same;
    }

    public static RamjetException malformed(String why) {
        return new RamjetException(ErrorCode.INVALID_ARGUMENT, "malformed frame: " + why);
    }
}
