package io.ramjet.client.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.api.ErrorCode;
import io.ramjet.memory.Memory;
import io.ramjet.memory.NativeBuffer;
import io.ramjet.rpc.BodyReader;
import io.ramjet.rpc.ErrorLayout;
import io.ramjet.rpc.Frame;
import io.ramjet.rpc.Greeting;
import io.ramjet.rpc.Opcode;
import io.ramjet.rpc.PollLayout;
import io.ramjet.rpc.Route;
import io.ramjet.rpc.SideLayout;
import io.ramjet.spi.protocol.ReplyBuffer;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Receiver;
import java.net.ConnectException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;

/** Answers polls and lease requests by itself, and leaves the requests on records for the test to answer. */
final class FakeNode {
    boolean dead;
    boolean stopped;
    long polledMark;

    private final String name;
    private final FakeCluster cluster;
    private final List<Wire> wires = new ArrayList<>();
    private final List<Attempt> unseen = new ArrayList<>();

    FakeNode(String name, FakeCluster cluster) {
        this.name = name;
        this.cluster = cluster;
    }

    /** A request on records, as it arrived. */
    record Attempt(Wire wire, long frameId, Opcode opcode, Route route) {
        List<Long> identity() {
            return List.of(route.clientId(), route.callId());
        }

        void answer(long... numbers) {
            reply(Frame.OK, numbers);
        }

        void reply(int type, long... numbers) {
            wire.reply(frameId, out -> {
                int start = Frame.beginReply(out, type, frameId);
                Arrays.stream(numbers).forEach(number -> Frame.appendLong(out, number));
                Frame.endReply(out, start);
            });
        }

        /** Answers half of a read. A record is only a version, and null is none. */
        void answerHalf(Long version, boolean moveIsOver, int... arrivedSlots) {
            wire.reply(frameId, out -> {
                int start = Frame.beginReply(out, Frame.OK, frameId);
                SideLayout.writeOwners(out, version != null, moveIsOver, arrivedSlots);
                if (version != null) {
                    Stream.of(version, 0L, 0L).forEach(number -> Frame.appendLong(out, number));
                }
                Frame.endReply(out, start);
            });
        }

        void refuse(int type, ErrorCode code) {
            wire.reply(frameId, out -> ErrorLayout.reply(out, type, frameId, code, "scripted"));
        }

        void sendBack() {
            refuse(Frame.AGAIN, ErrorCode.UNAVAILABLE);
        }
    }

    /** Lets a moment pass, and returns the requests on records that have come since it was last asked. */
    List<Attempt> take() {
        return takeAfter(150);
    }

    List<Attempt> takeAfter(long ms) {
        cluster.loop.runFor(ms);
        List<Attempt> taken = List.copyOf(unseen);
        unseen.clear();
        return taken;
    }

    Attempt takeOne() {
        List<Attempt> taken = take();
        assertThat(taken).hasSize(1);
        return taken.getFirst();
    }

    void cut() {
        List.copyOf(wires).forEach(Wire::abort);
    }

    int openConnections() {
        return wires.size();
    }

    Connection accept(Locator locator, Function<Connection, Receiver> factory) {
        if (dead) {
            throw new CompletionException(new ConnectException("Connection refused"));
        }
        Wire wire = new Wire();
        wire.locator = locator;
        wires.add(wire);
        wire.client = factory.apply(wire);
        return wire;
    }

    /** The client's end of a connection. Replies leave in the order of their requests. */
    final class Wire implements Connection {
        private final Map<Long, Consumer<ReplyBuffer>> replies = new HashMap<>();
        private final Deque<Long> owed = new ArrayDeque<>();
        private Locator locator;
        private Receiver client;

        @Override
        public void send(long address, int length) {
            if (stopped) {
                return;
            }
            if (Greeting.version(address, length) > 0) {
                byte[] greeting = Memory.toArray(address, length);
                deliver(out -> Frame.append(out, greeting));
                return;
            }
            for (long frame = address;
                    frame < address + length;
                    frame += Frame.HEADER_BYTES + Frame.bodyLength(frame)) {
                owed.add(Frame.frameId(frame));
                serve(
                        Opcode.of(Frame.type(frame)),
                        Frame.frameId(frame),
                        new BodyReader().reset(frame + Frame.HEADER_BYTES, Frame.bodyLength(frame)));
            }
        }

        private void serve(Opcode opcode, long frameId, BodyReader body) {
            Attempt attempt = new Attempt(this, frameId, opcode, new Route());
            if (opcode.isOnRecords()) {
                attempt.route().read(opcode, body);
                unseen.add(attempt);
            } else if (opcode == Opcode.POLL) {
                poll(frameId, PollLayout.read(body));
            } else if (opcode == Opcode.CLOSE_LEASE) {
                cluster.closeClient(body.i64());
                attempt.answer();
            } else if (cluster.leaseRefusal != null) {
                attempt.refuse(Frame.ERROR, cluster.leaseRefusal);
            } else {
                attempt.answer(cluster.openClient().join());
            }
        }

        private void poll(long frameId, PollLayout.Question question) {
            polledMark = question.mark();
            boolean holds = question.clientId() == 0 || cluster.renewClient(question.clientId());
            PollLayout.Answer answer = new PollLayout.Answer(name, cluster.map().clusterId(), holds, cluster.map());
            reply(frameId, out -> {
                int start = Frame.beginReply(out, Frame.OK, frameId);
                PollLayout.write(out, question, answer);
                Frame.endReply(out, start);
            });
        }

        private void reply(long frameId, Consumer<ReplyBuffer> writer) {
            replies.put(frameId, writer);
            while (replies.containsKey(owed.peek())) {
                deliver(replies.remove(owed.remove()));
            }
        }

        private void deliver(Consumer<ReplyBuffer> writer) {
            cluster.loop.execute(() -> {
                try (NativeBuffer bytes = new NativeBuffer()) {
                    writer.accept(new Replies(bytes));
                    if (wires.contains(this)) {
                        client.onReceive(bytes.address(), bytes.size());
                    }
                }
            });
        }

        @Override
        public Loop loop() {
            return cluster.loop;
        }

        @Override
        public Locator local() {
            throw new UnsupportedOperationException();
        }

        @Override
        public Locator remote() {
            return locator;
        }

        @Override
        public boolean isWritable() {
            return true;
        }

        @Override
        public void setReceiving(boolean receiving) {
            throw new UnsupportedOperationException();
        }

        @Override
        public void close() {
            abort();
        }

        @Override
        public void abort() {
            if (wires.remove(this)) {
                cluster.loop.execute(client::onClose);
            }
        }
    }

    private record Replies(NativeBuffer bytes) implements ReplyBuffer {
        @Override
        public long address() {
            return bytes.address();
        }

        @Override
        public int size() {
            return bytes.size();
        }

        @Override
        public long reserve(int count) {
            return bytes.reserve(count);
        }

        @Override
        public void advance(int count) {
            bytes.advance(count);
        }

        @Override
        public void truncate(int size) {
            bytes.truncate(size);
        }
    }
}
