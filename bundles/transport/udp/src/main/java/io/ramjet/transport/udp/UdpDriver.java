package io.ramjet.transport.udp;

import io.ramjet.datagram.PacketDriver;
import io.ramjet.poll.Libc;
import io.ramjet.poll.Sentry;
import io.ramjet.spi.transport.Loop;
import java.io.IOException;
import java.util.concurrent.atomic.LongAdder;

/** One socket, with a system call for each burst. While it rests the sentry watches it, and polling it is free. */
final class UdpDriver implements PacketDriver {
    private static final Libc RECVMMSG = Libc.ofInt("recvmmsg");
    private static final Libc SENDMMSG = Libc.ofInt("sendmmsg");

    private final int socket;
    private final long local;
    private final int capacityBytes;
    private final LongAdder unsendable;
    private final Sentry.Watch watch;
    private final Burst in;
    private final Burst out;
    private final ErrorQueue errors;
    // The packets from sent to queued wait for the kernel.
    private int sent;
    private int queued;
    private boolean resting;
    private boolean hasErrors;
    private boolean called;

    /** Owns the socket, once it has returned. */
    UdpDriver(int socket, Sockets sockets, Sentry sentry, Loop loop, LongAdder unsendable) throws IOException {
        this.socket = socket;
        this.unsendable = unsendable;
        local = sockets.local(socket);
        capacityBytes = sockets.capacityBytes(socket);
        watch = sentry.watch(socket, loop, () -> {
            resting = false;
            called = true;
        });
        in = new Burst();
        out = new Burst();
        errors = new ErrorQueue();
    }

    @Override
    public long local() {
        return local;
    }

    @Override
    public int capacityBytes() {
        return capacityBytes;
    }

    @Override
    public int receive(Sink sink) {
        if (resting) {
            return 0;
        }
        int count = (int) RECVMMSG.call(socket, in.header(0), BURST, 0);
        for (int i = 0; i < count; i++) {
            sink.onPacket(Sockets.getAddress(in.name(i)), in.room(i), in.receivedBytes(i));
        }
        // Any call fails once for the errors that ICMP has queued, and they wake the sentry until they are read.
        boolean empty = count == -Libc.EAGAIN;
        hasErrors |= empty ? called : count < 0;
        called = false;
        // They wait until the socket has been read dry, since a peer may have sent something before it went.
        if (hasErrors && (empty || (count > 0 && count < BURST))) {
            int read = errors.drain(socket, sink);
            hasErrors = read == BURST;
            return Math.max(count, 0) + read;
        }
        return Math.max(count, 0);
    }

    @Override
    public long reserve() {
        return queued == BURST && !flush() ? 0 : out.room(queued);
    }

    @Override
    public void send(long peer, int length) {
        out.address(queued++, peer, length);
    }

    @Override
    public boolean flush() {
        resting = false;
        boolean failedOnce = false;
        while (sent < queued) {
            int count = (int) SENDMMSG.call(socket, out.header(sent), queued - sent, 0);
            if (count == -Libc.EAGAIN) {
                return false;
            }
            // The first failure may be the news of an earlier packet. The second is this packet's own.
            if (count < 0 && failedOnce) {
                unsendable.increment();
                count = 1;
            }
            failedOnce = count < 0;
            sent += Math.max(count, 0);
            hasErrors |= failedOnce || sent < queued;
        }
        sent = 0;
        queued = 0;
        return true;
    }

    @Override
    public boolean maySleep() {
        if (hasErrors) {
            return false;
        }
        resting = true;
        watch.arm();
        return true;
    }

    @Override
    public void close() {
        watch.close();
        Sockets.close(socket);
        in.close();
        out.close();
        errors.close();
    }
}
