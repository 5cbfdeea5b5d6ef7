package io.ramjet.datagram;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;

/** Simulated time, and a network between {@link Host}s. All that happens follows from its seed. */
final class Wire implements AutoCloseable {
    static final long US = 1000;
    static final long MS = 1000 * US;
    static final long SECOND = 1000 * MS;

    final SplittableRandom random;
    final Map<Long, Host.Socket> sockets = new HashMap<>();
    final List<Host> hosts = new ArrayList<>();
    /** Every packet that has left, whatever became of it. */
    final List<Sent> log = new ArrayList<>();

    long latencyNs = 20 * US;
    long jitterNs;
    double loss;
    double duplication;
    /** The chance that a copy comes up to ten seconds later. */
    double haunting;

    Predicate<Sent> drops = _ -> false;

    private final PriorityQueue<Event> events = new PriorityQueue<>();
    private long nowNs;
    private long eventCount;
    private long trace;

    private record Event(long dueNs, long number, Runnable task) implements Comparable<Event> {
        @Override
        public int compareTo(Event other) {
            return dueNs == other.dueNs ? Long.compare(number, other.number) : Long.compare(dueNs, other.dueNs);
        }
    }

    record Sent(long from, long to, byte[] bytes) {
        int kind() {
            return bytes[4] & 0x7f;
        }

        long offset() {
            return fields().getLong(24);
        }

        ByteBuffer fields() {
            return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
        }

        Sent copy() {
            return resized(bytes.length);
        }

        /** With the new length in its header too. */
        Sent resized(int length) {
            Sent other = new Sent(from, to, Arrays.copyOf(bytes, length));
            other.fields().putShort(6, (short) length);
            return other;
        }
    }

    Wire(long seed) {
        random = new SplittableRandom(seed);
    }

    long nowNs() {
        return nowNs;
    }

    long trace() {
        return trace;
    }

    void after(long delayNs, Runnable task) {
        events.add(new Event(nowNs + delayNs, eventCount++, task));
    }

    void runFor(long durationNs) {
        long endNs = nowNs + durationNs;
        run(endNs, () -> false);
        nowNs = endNs;
    }

    /** Returns how long it took. */
    long runUntil(String what, BooleanSupplier holds) {
        long startNs = nowNs;
        run(startNs + 300 * SECOND, holds);
        assertThat(holds.getAsBoolean()).as(what).isTrue();
        return nowNs - startNs;
    }

    boolean chance(double probability) {
        return random.nextDouble() < probability;
    }

    List<Sent> sent(int kind) {
        return log.stream().filter(packet -> packet.kind() == kind).toList();
    }

    void carry(Sent packet, long leavesInNs) {
        log.add(packet);
        trace = 31 * (31 * trace + nowNs) + Arrays.hashCode(Arrays.copyOf(packet.bytes(), Packet.HEADER_BYTES));
        if (drops.test(packet) || chance(loss)) {
            return;
        }
        do {
            after(leavesInNs + latencyNs + random.nextLong(jitterNs + 1), () -> deliver(packet));
        } while (chance(duplication));
        if (chance(haunting)) {
            after(random.nextLong(10 * SECOND), () -> deliver(packet));
        }
    }

    void deliver(Sent packet) {
        Host.Socket socket = sockets.get(packet.to());
        if (socket != null) {
            socket.take(packet);
        }
    }

    @Override
    public void close() {
        hosts.forEach(Host::kill);
    }

    private void run(long endNs, BooleanSupplier done) {
        while (!events.isEmpty() && events.peek().dueNs() <= endNs && !done.getAsBoolean()) {
            Event next = events.remove();
            nowNs = next.dueNs();
            next.task().run();
        }
    }
}
