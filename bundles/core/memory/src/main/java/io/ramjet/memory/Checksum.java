package io.ramjet.memory;

import java.util.zip.CRC32C;

/** CRC32C over native memory, for one thread. */
public final class Checksum {
    private final CRC32C crc = new CRC32C();
    private final BufferViews views = new BufferViews();

    /** The checksum of a range of at most 512 MiB. */
    public int of(long address, int length) {
        crc.reset();
        crc.update(views.of(address, length));
        return (int) crc.getValue();
    }
}
