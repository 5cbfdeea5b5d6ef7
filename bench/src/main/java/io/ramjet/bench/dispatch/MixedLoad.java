package io.ramjet.bench.dispatch;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

/**
 * Open-loop GETs on a node's Redis port, of which 0.75% are large. Each goes out on a connection that is free, and its
 * latency counts from when it was due.
 */
public final class MixedLoad implements AutoCloseable {
    private static final int CONNECTIONS = 32;
    private static final int SMALL_KEYS = 10_000;
    private static final int LARGE_KEYS = 100;
    private static final long LEAD_NS = 20_000_000;

    private final List<Line> lines = new ArrayList<>();
    private final ExecutorService threads = Executors.newFixedThreadPool(CONNECTIONS);
    private final int[] valueBytes = new int[SMALL_KEYS + LARGE_KEYS];
    private final byte[][] requests = new byte[valueBytes.length][];

    /** Connects, and stores the values. */
    public MixedLoad(int port) throws IOException {
        for (int i = 0; i < CONNECTIONS; i++) {
            lines.add(new Line(port));
        }
        SplittableRandom random = new SplittableRandom(1);
        for (int key = 0; key < valueBytes.length; key++) {
            valueBytes[key] = key < SMALL_KEYS ? Sizes.small(random) : Sizes.large(random);
            String name = bulk("key:" + key);
            requests[key] = ("*2\r\n" + bulk("GET") + name).getBytes(US_ASCII);
            String set = "*3\r\n" + bulk("SET") + name + bulk("v".repeat(valueBytes[key]));
            lines.getFirst().call(set.getBytes(US_ASCII), '+', "+OK\r\n".length());
        }
    }

    /** Sends so many requests, at about so many a second. */
    public Latencies run(int count, int perSecond, long seed) throws InterruptedException, ExecutionException {
        SplittableRandom random = new SplittableRandom(seed);
        long[] dueNs = new long[count];
        int[] keys = new int[count];
        boolean[] large = new boolean[count];
        long atNs = 0;
        for (int i = 0; i < count; i++) {
            atNs += Math.round(1e9 / perSecond * random.nextExponential());
            dueNs[i] = atNs;
            large[i] = random.nextDouble() < Sizes.LARGE_SHARE;
            keys[i] = large[i] ? SMALL_KEYS + random.nextInt(LARGE_KEYS) : random.nextInt(SMALL_KEYS);
        }
        long startNs = System.nanoTime() + LEAD_NS;
        long[] latenciesNs = new long[count];
        AtomicInteger next = new AtomicInteger();
        List<Callable<Integer>> senders = new ArrayList<>();
        for (Line line : lines) {
            senders.add(() -> {
                for (int i = next.getAndIncrement(); i < count; i = next.getAndIncrement()) {
                    latenciesNs[i] = get(line, keys[i], startNs + dueNs[i]);
                }
                return 0;
            });
        }
        for (Future<Integer> sender : threads.invokeAll(senders)) {
            sender.get();
        }
        return Latencies.of(latenciesNs, large);
    }

    @Override
    public void close() throws IOException {
        threads.shutdownNow();
        for (Line line : lines) {
            line.socket.close();
        }
    }

    private long get(Line line, int key, long dueNs) throws IOException {
        for (long earlyNs = dueNs - System.nanoTime(); earlyNs > 0; earlyNs = dueNs - System.nanoTime()) {
            LockSupport.parkNanos(earlyNs);
        }
        int framingBytes = Integer.toString(valueBytes[key]).length() + "$\r\n\r\n".length();
        line.call(requests[key], '$', valueBytes[key] + framingBytes);
        return System.nanoTime() - dueNs;
    }

    private static String bulk(String text) {
        return "$" + text.length() + "\r\n" + text + "\r\n";
    }

    private static final class Line {
        private final Socket socket;
        private final InputStream in;
        private final byte[] reply = new byte[Sizes.MAX_LARGE_BYTES + 64];

        Line(int port) throws IOException {
            socket = new Socket(InetAddress.getLoopbackAddress(), port);
            socket.setTcpNoDelay(true);
            socket.setSoTimeout(30_000);
            in = socket.getInputStream();
        }

        void call(byte[] request, char replyType, int replyBytes) throws IOException {
            socket.getOutputStream().write(request);
            int length = in.readNBytes(reply, 0, replyBytes);
            if (length < replyBytes || reply[0] != replyType || reply[length - 1] != '\n') {
                throw new IOException("a wrong reply: " + new String(Arrays.copyOf(reply, 80), US_ASCII));
            }
        }
    }
}
