package io.ramjet.master.table;

import com.dynatrace.hash4j.hashing.ByteAccess;
import com.dynatrace.hash4j.hashing.Hasher64;
import com.dynatrace.hash4j.hashing.Hashing;
import io.ramjet.memory.KeySlots;
import io.ramjet.memory.Memory;
import io.ramjet.spi.Key;
import io.ramjet.spi.engine.KeyHasher;

/** Gives keys their slot and their seeded hash. Any thread may call it. */
public final class KeyBinder implements KeyHasher {
    private static final AddressAccess ACCESS = new AddressAccess();

    private final Hasher64 hasher;

    public KeyBinder(long seed) {
        this.hasher = Hashing.komihash5_0(seed);
    }

    @Override
    public long hash(long address, int length) {
        return hasher.hashBytesToLong(this, address, length, ACCESS);
    }

    public void bind(Key key, long address, int length) {
        bindInSlot(key, address, length, KeySlots.of(address, length));
    }

    /** Binds a key whose slot is known, or is its parent's. */
    public void bindInSlot(Key key, long address, int length, int slot) {
        key.set(address, length, slot, hash(address, length));
    }

    private static final class AddressAccess implements ByteAccess<KeyBinder> {
        @Override
        public byte getByte(KeyBinder unused, long address) {
            return Memory.getByte(address);
        }

        @Override
        public int getInt(KeyBinder unused, long address) {
            return Memory.getInt(address);
        }

        @Override
        public long getLong(KeyBinder unused, long address) {
            return Memory.getLong(address);
        }
    }
}
