package io.ramjet.transport.shm;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;
import static java.nio.charset.StandardCharsets.US_ASCII;

import io.ramjet.poll.Libc;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;

/**
 * A stream socket in Linux's abstract namespace, which never blocks. Its name is no file, and is free again as soon as
 * its process has gone. The JDK's channels can neither use such a name nor pass a descriptor.
 */
record UnixSocket(int descriptor) implements AutoCloseable {
    private static final Libc SOCKET = Libc.ofInt("socket");
    private static final Libc BIND = Libc.ofInt("bind");
    private static final Libc LISTEN = Libc.ofInt("listen");
    private static final Libc ACCEPT = Libc.ofInt("accept4");
    private static final Libc CONNECT = Libc.ofInt("connect");
    private static final Libc GETSOCKOPT = Libc.ofInt("getsockopt");
    private static final Libc GETEUID = Libc.ofInt("geteuid");
    private static final Libc SEND = Libc.ofLong("send");
    private static final Libc RECV = Libc.ofLong("recv");
    private static final Libc SENDMSG = Libc.ofLong("sendmsg");
    private static final Libc RECVMSG = Libc.ofLong("recvmsg");
    private static final Libc CLOSE = Libc.ofInt("close");

    private static final int EPIPE = 32;
    private static final int EADDRINUSE = 98;
    private static final int ECONNREFUSED = 111;
    private static final short AF_UNIX = 1;
    private static final int STREAM = 1;
    private static final int NONBLOCK_AND_CLOEXEC = 0x800 | 0x80000;
    private static final int SOL_SOCKET = 1;
    private static final int SO_PEERCRED = 17;
    private static final int SCM_RIGHTS = 1;
    private static final int MSG_NOSIGNAL = 0x4000;
    private static final int MSG_CMSG_CLOEXEC = 0x40000000;
    private static final int BACKLOG = 4096;

    // struct msghdr, then its one iovec, then a cmsghdr that has room for one descriptor and no more.
    private static final int IOV = 16;
    private static final int IOV_COUNT = 24;
    private static final int CONTROL = 32;
    private static final int CONTROL_LENGTH = 40;
    private static final int VECTOR = 56;
    private static final int RIGHTS = 72;
    private static final int RIGHTS_LEVEL = RIGHTS + 8;
    private static final int RIGHTS_TYPE = RIGHTS + 12;
    private static final int RIGHTS_DESCRIPTOR = RIGHTS + 16;
    private static final long RIGHTS_BYTES = 20;
    private static final int MESSAGE_BYTES = 96;

    // A bell's bytes mean nothing, so all sockets share these.
    private static final MemorySegment BELLS = Arena.ofAuto().allocate(256);

    /** Who is at the other end. The process is 0 if it lies outside this one's namespace. */
    record Credentials(int process, int user) {
        static int ownUser() {
            return (int) GETEUID.call(0);
        }

        boolean isOwnUser() {
            return user == ownUser();
        }
    }

    /** What one read gave: no bytes if the peer has gone, and perhaps a descriptor, which the reader closes. */
    record Parcel(MemorySegment bytes, @Nullable SealedFile file) implements AutoCloseable {
        @Override
        public void close() {
            if (file != null) {
                file.close();
            }
        }
    }

    static UnixSocket unbound() throws IOException {
        return new UnixSocket((int) SOCKET.check(SOCKET.call(AF_UNIX, STREAM | NONBLOCK_AND_CLOEXEC)));
    }

    /** Returns null if the name is taken. */
    static @Nullable UnixSocket listen(String name) throws IOException {
        UnixSocket socket = open(BIND, name, EADDRINUSE);
        if (socket != null) {
            socket.checkOrClose(LISTEN, LISTEN.call(socket.descriptor, BACKLOG));
        }
        return socket;
    }

    /** Returns null if nobody listens. */
    static @Nullable UnixSocket connect(String name) throws IOException {
        return open(CONNECT, name, ECONNREFUSED);
    }

    /** Returns null if nobody waits. */
    @Nullable
    UnixSocket accept() throws IOException {
        long result = ACCEPT.call(descriptor, 0, 0, NONBLOCK_AND_CLOEXEC);
        return result == -Libc.EAGAIN ? null : new UnixSocket((int) ACCEPT.check(result));
    }

    Credentials peer() throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment answer = arena.allocate(JAVA_INT, 3);
            long length = arena.allocateFrom(JAVA_INT, (int) answer.byteSize()).address();
            GETSOCKOPT.check(GETSOCKOPT.call(descriptor, SOL_SOCKET, SO_PEERCRED, answer.address(), length, 0));
            return new Credentials(answer.getAtIndex(JAVA_INT, 0), answer.getAtIndex(JAVA_INT, 1));
        }
    }

    /** Sends a few bytes on a new socket, which always has room for them. */
    void send(byte[] bytes, @Nullable SealedFile file) throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment message = message(arena, arena.allocateFrom(JAVA_BYTE, bytes));
            if (file == null) {
                message.set(JAVA_LONG, CONTROL_LENGTH, 0);
            } else {
                message.set(JAVA_LONG, RIGHTS, RIGHTS_BYTES);
                message.set(JAVA_INT, RIGHTS_LEVEL, SOL_SOCKET);
                message.set(JAVA_INT, RIGHTS_TYPE, SCM_RIGHTS);
                message.set(JAVA_INT, RIGHTS_DESCRIPTOR, file.descriptor());
            }
            long result = SENDMSG.call(descriptor, message.address(), MSG_NOSIGNAL);
            // A peer that has gone may have left its reason, so that is for the next read to tell.
            SENDMSG.check(result == -EPIPE ? 0 : result);
        }
    }

    /** Reads once, and returns null if nothing has come. */
    @Nullable
    Parcel receive(int mostBytes) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment bytes = arena.allocate(mostBytes);
            MemorySegment message = message(arena, bytes);
            long length = RECVMSG.call(descriptor, message.address(), MSG_CMSG_CLOEXEC);
            if (length == -Libc.EAGAIN) {
                return null;
            }
            boolean hasFile =
                    message.get(JAVA_LONG, RIGHTS) == RIGHTS_BYTES && message.get(JAVA_INT, RIGHTS_TYPE) == SCM_RIGHTS;
            return new Parcel(
                    MemorySegment.ofArray(bytes.asSlice(0, Math.max(0, length)).toArray(JAVA_BYTE)),
                    hasFile ? new SealedFile(message.get(JAVA_INT, RIGHTS_DESCRIPTOR)) : null);
        }
    }

    /** It fails only if earlier bells are unread or the peer has gone, and neither needs another. */
    void ring() {
        SEND.call(descriptor, BELLS.address(), 1, MSG_NOSIGNAL);
    }

    /** Reads the bells that have come, and returns false if the peer has gone. */
    boolean hearBells() {
        long result = RECV.call(descriptor, BELLS.address(), BELLS.byteSize(), 0);
        return result > 0 || result == -Libc.EAGAIN;
    }

    @Override
    public void close() {
        CLOSE.call(descriptor);
    }

    private static @Nullable UnixSocket open(Libc step, String name, int commonErrno) throws IOException {
        UnixSocket socket = unbound();
        long result;
        try (Arena arena = Arena.ofConfined()) {
            // struct sockaddr_un, whose path starts with a zero.
            MemorySegment address = arena.allocate(3L + name.length(), Short.BYTES);
            address.set(JAVA_SHORT, 0, AF_UNIX);
            MemorySegment.copy(name.getBytes(US_ASCII), 0, address, JAVA_BYTE, 3, name.length());
            result = step.call(socket.descriptor, address.address(), address.byteSize());
        }
        if (result == -commonErrno) {
            socket.close();
            return null;
        }
        socket.checkOrClose(step, result);
        return socket;
    }

    private void checkOrClose(Libc step, long result) throws IOException {
        if (result < 0) {
            close();
        }
        step.check(result);
    }

    private static MemorySegment message(Arena arena, MemorySegment bytes) {
        MemorySegment message = arena.allocate(MESSAGE_BYTES, Long.BYTES);
        message.set(JAVA_LONG, IOV, message.address() + VECTOR);
        message.set(JAVA_LONG, IOV_COUNT, 1);
        message.set(JAVA_LONG, CONTROL, message.address() + RIGHTS);
        message.set(JAVA_LONG, CONTROL_LENGTH, RIGHTS_BYTES);
        message.set(JAVA_LONG, VECTOR, bytes.address());
        message.set(JAVA_LONG, VECTOR + Long.BYTES, bytes.byteSize());
        return message;
    }
}
