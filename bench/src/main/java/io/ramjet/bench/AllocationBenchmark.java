package io.ramjet.bench;

import io.ramjet.api.Durability;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.Options;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.VerboseMode;

/**
 * Heap allocation for each GET and SET, by JMH. The node runs in JMH's own process behind a real socket, and the
 * profiler counts every thread: the transport's, the journal's and the cleaner's.
 */
@State(Scope.Benchmark)
@Fork(1)
@Warmup(iterations = 4, time = 2)
@Measurement(iterations = 5, time = 2)
@OperationsPerInvocation(AllocationBenchmark.PIPELINE)
@SuppressWarnings("NullAway.Init") // JMH sets the parameter and calls start.
public class AllocationBenchmark {
    static final int PIPELINE = 32;
    private static final int BATCHES = 1024;
    private static final String VALUE = "v".repeat(100);

    @Param({"NONE", "SYNC"})
    public Durability durability;

    private EmbeddedNode node;
    private SocketChannel socket;
    private final ByteBuffer gets = commands("*2\r\n$3\r\nGET\r\n$16\r\nkey:%012d\r\n");
    private final ByteBuffer sets = commands("*3\r\n$3\r\nSET\r\n$16\r\nkey:%012d\r\n$100\r\n" + VALUE + "\r\n");
    private final ByteBuffer replies = ByteBuffer.allocateDirect(1 << 16);
    private int batch;

    static void run(Report report) throws RunnerException {
        report.note("Heap allocation (JMH). One object for each batch would show as 0.5 bytes at least");
        Options options = new OptionsBuilder()
                .include(AllocationBenchmark.class.getName())
                .addProfiler(GCProfiler.class)
                .verbosity(VerboseMode.SILENT)
                .shouldFailOnError(true)
                .build();
        Map<String, RunResult> results = new TreeMap<>();
        for (RunResult result : new Runner(options).run()) {
            results.put(
                    result.getPrimaryResult().getLabel() + " "
                            + result.getParams().getParam("durability"),
                    result);
        }
        for (String name : List.of("get NONE", "get SYNC", "set NONE", "set SYNC")) {
            RunResult result = Objects.requireNonNull(results.get(name));
            double all = bytesPerSecond(result);
            double idle = bytesPerSecond(Objects.requireNonNull(results.get("idle" + name.substring(3))));
            String figure = String.format(
                    Locale.ROOT, "%s, %,.0f bytes a second, %,.0f when idle; the excess for each", name, all, idle);
            report.atMost(figure, (all - idle) / result.getPrimaryResult().getScore(), 0.49);
        }
    }

    // The median, because the first checkpoint loads classes in whichever iteration it falls.
    private static double bytesPerSecond(RunResult result) {
        return Objects.requireNonNull(result.getSecondaryResults().get("gc.alloc.rate"))
                        .getStatistics()
                        .getPercentile(50)
                * (1 << 20);
    }

    @Setup
    public void start() throws IOException {
        node = new EmbeddedNode(durability);
        socket = SocketChannel.open(node.address());
        for (int i = 0; i < BATCHES; i++) {
            set();
        }
    }

    @TearDown
    public void stop() throws IOException {
        socket.close();
        node.close();
    }

    /** What the node's timers allocate with no request at all. */
    @Benchmark
    public void idle() {
        LockSupport.parkNanos(10_000_000);
    }

    @Benchmark
    public void get() throws IOException {
        exchange(gets, "$100\r\n\r\n".length() + VALUE.length(), '$');
    }

    @Benchmark
    public void set() throws IOException {
        exchange(sets, "+OK\r\n".length(), '+');
    }

    private void exchange(ByteBuffer commands, int replyBytes, char replyType) throws IOException {
        int batchBytes = commands.capacity() / BATCHES;
        batch = (batch + 1) % BATCHES;
        commands.limit((batch + 1) * batchBytes).position(batch * batchBytes);
        while (commands.hasRemaining()) {
            socket.write(commands);
        }
        replies.clear().limit(PIPELINE * replyBytes);
        while (replies.hasRemaining()) {
            if (socket.read(replies) < 0 || replies.get(0) != replyType) {
                throw new IOException("the node did not answer as expected");
            }
        }
    }

    private static ByteBuffer commands(String pattern) {
        String text = IntStream.range(0, BATCHES * PIPELINE)
                .mapToObj(key -> String.format(Locale.ROOT, pattern, key))
                .collect(Collectors.joining());
        return ByteBuffer.allocateDirect(text.length()).put(text.getBytes(StandardCharsets.US_ASCII));
    }
}
