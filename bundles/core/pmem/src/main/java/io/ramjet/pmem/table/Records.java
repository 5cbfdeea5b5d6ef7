package io.ramjet.pmem.table;

import io.ramjet.memory.Checksum;
import io.ramjet.memory.Memory;
import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;

/**
 * A record in its buffer, which never changes once it is allocated.
 *
 * <pre>
 * version (8) | expiry (8) | flags (4) | value length (4) | key length (3) over kind (1) | the value's CRC32C (4)
 *   | seal (4) | key | value
 * </pre>
 *
 * The seal is a checksum of all before it and of the key's hash, so a write or a removal need not read the old value.
 */
final class Records {
    static final int HEADER_BYTES = 36;

    private static final int EXPIRY = 8;
    private static final int FLAGS = 16;
    private static final int VALUE_LENGTH = 20;
    private static final int KEY_LENGTH_AND_KIND = 24;
    private static final int VALUE_SUM = 28;
    private static final int SEAL = 32;

    private Records() {}

    static long bytes(int keyLength, int valueLength) {
        return (long) HEADER_BYTES + keyLength + valueLength;
    }

    static long bytes(long address) {
        return bytes(keyLength(address), Memory.getInt(address + VALUE_LENGTH));
    }

    static int keyLength(long address) {
        return Memory.getInt(address + KEY_LENGTH_AND_KIND) >>> 8;
    }

    static boolean expires(long address) {
        return Memory.getLong(address + EXPIRY) != RecordView.NEVER;
    }

    static boolean hasKey(long address, Key key) {
        return keyLength(address) == key.length() && Memory.equal(address + HEADER_BYTES, key.address(), key.length());
    }

    static boolean isSealed(long address, long keyHash) {
        return Memory.getInt(address + SEAL) == seal(address, keyHash);
    }

    static void write(long address, Key key, RecordView record, Checksum checksum) {
        Memory.putLong(address, record.version());
        Memory.putLong(address + EXPIRY, record.expiryMs());
        Memory.putInt(address + FLAGS, record.flags());
        Memory.putInt(address + VALUE_LENGTH, record.valueLength());
        Memory.putInt(address + KEY_LENGTH_AND_KIND, (key.length() << 8) | record.kind());
        Memory.copy(key.address(), address + HEADER_BYTES, key.length());
        Memory.copy(record.valueAddress(), address + HEADER_BYTES + key.length(), record.valueLength());
        Memory.putInt(address + VALUE_SUM, checksum.of(address + HEADER_BYTES + key.length(), record.valueLength()));
        Memory.putInt(address + SEAL, seal(address, key.hash()));
    }

    /**
     * Shows a record whose seal holds, and returns false if its value is damaged. Only a value that is needed, or that
     * owns sub-records, is checked.
     */
    static boolean read(long address, RecordView into, boolean needsValue, Checksum checksum) {
        int lengthAndKind = Memory.getInt(address + KEY_LENGTH_AND_KIND);
        into.value(address + HEADER_BYTES + (lengthAndKind >>> 8), Memory.getInt(address + VALUE_LENGTH))
                .version(Memory.getLong(address))
                .expiryMs(Memory.getLong(address + EXPIRY))
                .flags(Memory.getInt(address + FLAGS))
                .kind(lengthAndKind & 0xFF);
        return (!needsValue && into.kind() < RecordView.FIRST_PARENT_KIND)
                || checksum.of(into.valueAddress(), into.valueLength()) == Memory.getInt(address + VALUE_SUM);
    }

    private static int seal(long address, long keyHash) {
        long sum = ~keyHash;
        for (int at = 0; at < SEAL; at += Long.BYTES) {
            sum = Layout.mix(sum + Memory.getLong(address + at));
        }
        return (int) sum;
    }
}
