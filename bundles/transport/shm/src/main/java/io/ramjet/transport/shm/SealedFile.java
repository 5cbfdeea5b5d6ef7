package io.ramjet.transport.shm;

import io.ramjet.memory.Bounds;
import io.ramjet.memory.Pages;
import io.ramjet.poll.Libc;
import java.io.IOException;
import java.lang.foreign.Arena;

/**
 * The descriptor of a file in memory that has no path, and whose size the kernel holds fixed. Touching a mapping past
 * the end of its file raises SIGBUS, which a JVM survives only in some places, so only such a file is ever mapped.
 */
record SealedFile(int descriptor) implements AutoCloseable {
    private static final Libc MEMFD_CREATE = Libc.ofInt("memfd_create");
    private static final Libc FCHMOD = Libc.ofInt("fchmod");
    private static final Libc FALLOCATE = Libc.ofInt("fallocate");
    private static final Libc FCNTL = Libc.ofInt("fcntl");
    private static final Libc LSEEK = Libc.ofLong("lseek");
    private static final Libc MMAP = Libc.ofLong("mmap");
    private static final Libc OPEN = Libc.ofInt("open");
    private static final Libc CLOSE = Libc.ofInt("close");

    private static final int CLOEXEC_AND_SEALABLE = 0x1 | 0x2;
    private static final int READ_ONLY_WITHOUT_WAITING = 0x80000 | 0x800 | 0x100;
    private static final int OWNER_ONLY = 0x180;
    private static final int ADD_SEALS = 1033;
    private static final int GET_SEALS = 1034;
    private static final int SEAL_SEAL = 0x1;
    private static final int SEAL_SHRINK = 0x2;
    private static final int SEAL_GROW = 0x4;
    private static final int SEAL_FUTURE_WRITE = 0x10;
    private static final int SEEK_END = 2;
    private static final int READ = 0x1;
    private static final int WRITE = 0x2;
    private static final int SHARED = 0x1;
    private static final int POPULATE = 0x8000;

    /** Makes a file of zeros with all its pages, so that a lack of memory shows here and not at some later store. */
    static SealedFile create(String label, long bytes) throws IOException {
        SealedFile file;
        try (Arena arena = Arena.ofConfined()) {
            long name = arena.allocateFrom(label).address();
            file = new SealedFile((int) MEMFD_CREATE.check(MEMFD_CREATE.call(name, CLOEXEC_AND_SEALABLE)));
        }
        try {
            FCHMOD.check(FCHMOD.call(file.descriptor, OWNER_ONLY));
            long result;
            do {
                result = FALLOCATE.call(file.descriptor, 0, 0, bytes);
            } while (result == -Libc.EINTR);
            FALLOCATE.check(result);
            file.seal(SEAL_SHRINK | SEAL_GROW);
            return file;
        } catch (IOException e) {
            file.close();
            throw e;
        }
    }

    /** Opens what claims to be such a file, for reading. */
    static SealedFile open(String path) throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            long name = arena.allocateFrom(path).address();
            return new SealedFile((int) OPEN.check(OPEN.call(name, READ_ONLY_WITHOUT_WAITING)));
        }
    }

    static void unmap(long address, long bytes) {
        Pages.unmap(address, bytes);
    }

    /** The size under which the file can never shrink: zero, unless it really is sealed. */
    long sureBytes() {
        long seals = FCNTL.call(descriptor, GET_SEALS);
        return seals < 0 || (seals & SEAL_SHRINK) == 0 ? 0 : Math.max(0, LSEEK.call(descriptor, 0, SEEK_END));
    }

    long mapForWriting(long bytes) throws IOException {
        return map(bytes, READ | WRITE, SHARED | POPULATE);
    }

    long mapForReading(long bytes) throws IOException {
        return map(bytes, READ, SHARED);
    }

    /** From here on only the mappings that exist can change the file. */
    void forbidOtherWriters() throws IOException {
        seal(SEAL_FUTURE_WRITE | SEAL_SEAL);
    }

    /** The mappings stay. */
    @Override
    public void close() {
        CLOSE.call(descriptor);
    }

    private long map(long bytes, int protection, int flags) throws IOException {
        long address = MMAP.check(MMAP.call(0, bytes, protection, flags, descriptor, 0));
        Bounds.admit(address, bytes);
        return address;
    }

    private void seal(int seals) throws IOException {
        FCNTL.check(FCNTL.call(descriptor, ADD_SEALS, seals));
    }
}
