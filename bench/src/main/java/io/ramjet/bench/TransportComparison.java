package io.ramjet.bench;

import io.ramjet.bench.transports.EchoClient;
import io.ramjet.bench.transports.EchoServer;
import io.ramjet.bench.transports.Latency;
import io.ramjet.bench.transports.ReadClient;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The latency of one client's reads over each transport, as a ratio to TCP's, beside the transport's bare echo. One
 * node serves all the cases, and one client process runs them in turns. {@code -Dtransports=shm,udp} picks cases,
 * {@code -Dtransports.turn.ms=100} makes a short run, and {@code -Dtransports.echo=false} leaves out the echo. With
 * {@code -Dtransports.pause.us=1000} each read finds the node asleep, and the targets do not apply.
 */
final class TransportComparison {
    private static final String TCP = "tcp";
    private static final List<String> CASES = Stream.concat(
                    Stream.of(TCP),
                    Stream.of(System.getProperty("transports", "udp,shm,one-sided,dpdk")
                            .split(",", -1)))
            .distinct()
            .toList();
    private static final List<String> TRANSPORTS =
            CASES.stream().map(ReadClient::transportOf).distinct().toList();

    private TransportComparison() {}

    static void run(Report report) throws IOException {
        report.note("One client reading 100-byte values, in microseconds; dpdk is on memif, with no network card");
        Map<String, Latency> reads = reads();
        Map<String, Latency> echoes =
                Boolean.parseBoolean(System.getProperty("transports.echo", "true")) ? echoes() : Map.of();
        report.note(row("", "median", "p99.9", "x tcp", "reads", "echo", "p99.9"));
        for (String name : CASES) {
            Latency read = Objects.requireNonNull(reads.get(name));
            Latency echo = echoes.get(name);
            report.note(row(
                    name,
                    microseconds(read.medianNs()),
                    microseconds(read.p999Ns()),
                    String.format(Locale.ROOT, "%.3f", ratio(reads, name, TCP)),
                    read.samples(),
                    echo == null ? "" : microseconds(echo.medianNs()),
                    echo == null ? "" : microseconds(echo.p999Ns())));
        }
        if (Long.getLong("transports.pause.us", 0) == 0) {
            judge(report, reads, "shm", TCP, 0.15);
            judge(report, reads, "dpdk", TCP, 0.25);
            judge(report, reads, ReadClient.ONE_SIDED, "shm", 0.99);
        }
    }

    private static Map<String, Latency> reads() throws IOException {
        String cable = "socket=ramjet-bench-" + ProcessHandle.current().pid();
        try (Server node = Server.ramjet(
                Server.ON_SERVER_CORE,
                "transport=" + String.join(",", TRANSPORTS),
                "dpdk.device=net_memif0,role=server," + cable)) {
            List<String> arguments = new ArrayList<>(List.of(node.nativeAddress()));
            arguments.addAll(CASES);
            return measure(ReadClient.class, cable, arguments);
        }
    }

    private static Map<String, Latency> echoes() throws IOException {
        String cable = "socket=ramjet-echo-" + ProcessHandle.current().pid();
        Process server = start(Server.ON_SERVER_CORE, EchoServer.class, "role=server," + cable, TRANSPORTS);
        try {
            String ready = server.inputReader()
                    .lines()
                    .filter(line -> line.startsWith(EchoServer.READY))
                    .findFirst()
                    .orElseThrow(() -> new IOException("the echo server did not start"));
            String places = ready.substring(EchoServer.READY.length());
            return measure(EchoClient.class, cable, List.of(places.split(" ", -1)));
        } finally {
            server.destroyForcibly().onExit().join();
        }
    }

    private static Map<String, Latency> measure(Class<?> client, String cable, List<String> arguments)
            throws IOException {
        return Server.outputOf(start(Server.ON_CLIENT_CORE, client, cable, arguments))
                .lines()
                .filter(Latency::isLine)
                .map(Latency::parse)
                .collect(Collectors.toMap(Latency::name, Function.identity()));
    }

    private static Process start(List<String> core, Class<?> program, String memif, List<String> arguments)
            throws IOException {
        List<String> words = new ArrayList<>(core);
        words.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        words.addAll(List.of("--enable-native-access=ALL-UNNAMED", "--sun-misc-unsafe-memory-access=allow"));
        words.addAll(List.of("-XX:+UseSerialGC", "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn"));
        words.add("-Dramjet.dpdk.device=net_memif0," + memif);
        System.getProperties().stringPropertyNames().stream()
                .filter(key -> key.startsWith("transports."))
                .forEach(key -> words.add("-D" + key + "=" + System.getProperty(key)));
        words.addAll(List.of("-cp", System.getProperty("java.class.path"), program.getName()));
        words.addAll(arguments);
        return new ProcessBuilder(words)
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
    }

    private static void judge(Report report, Map<String, Latency> reads, String name, String peer, double target) {
        if (reads.containsKey(name) && reads.containsKey(peer)) {
            report.atMost(name + " against " + peer + ", by medians", ratio(reads, name, peer), target);
        }
    }

    private static double ratio(Map<String, Latency> reads, String name, String peer) {
        return Objects.requireNonNull(reads.get(name)).medianNs()
                / (double) Objects.requireNonNull(reads.get(peer)).medianNs();
    }

    private static String microseconds(long nanoseconds) {
        return String.format(Locale.ROOT, "%.2f", nanoseconds / 1e3);
    }

    private static String row(Object... cells) {
        return String.format(Locale.ROOT, "  %-10s %8s %8s %8s %10s %8s %8s", cells)
                .stripTrailing();
    }
}
