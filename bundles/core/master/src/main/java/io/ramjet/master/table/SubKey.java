package io.ramjet.master.table;

import io.ramjet.memory.Memory;
import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import org.jspecify.annotations.Nullable;

/**
 * The key under which an engine keeps a sub-record. It names the parent, so that the sweeper can tell an orphan.
 *
 * <pre>
 * 0            8                     12
 * generation | parent key's length | parent's key | name
 * </pre>
 */
public final class SubKey {
    private static final int FIXED_BYTES = 12;

    private SubKey() {}

    public static int length(Key parent, int nameLength) {
        return FIXED_BYTES + parent.length() + nameLength;
    }

    public static void write(long to, long generation, Key parent, long nameAddress, int nameLength) {
        Memory.putLong(to, generation);
        Memory.putInt(to + 8, parent.length());
        Memory.copy(parent.address(), to + FIXED_BYTES, parent.length());
        Memory.copy(nameAddress, to + FIXED_BYTES + parent.length(), nameLength);
    }

    public static long generation(Key subKey) {
        return Memory.getLong(subKey.address());
    }

    public static void bindParent(Key subKey, KeyBinder binder, Key parent) {
        binder.bindInSlot(parent, subKey.address() + FIXED_BYTES, Memory.getInt(subKey.address() + 8), subKey.slot());
    }

    /** The generation of a record that owns sub-records, or zero. */
    public static long generationOf(@Nullable RecordView record) {
        return record != null && record.kind() >= RecordView.FIRST_PARENT_KIND && record.valueLength() >= Long.BYTES
                ? Memory.getLong(record.valueAddress())
                : 0;
    }
}
