package io.ramjet.launcher.bench;

import io.ramjet.api.Limits;
import io.ramjet.launcher.remote.DurationConverter;
import io.ramjet.launcher.remote.ServerOption;
import java.time.Duration;
import java.util.Arrays;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What a run does. */
final class BenchOptions {
    private static final int MAX_CONCURRENCY = 4096;
    private static final int MAX_CLIENTS = 64;
    private static final long MAX_RATE = 1_000_000_000;

    @Option(
            names = "--workload",
            paramLabel = "MIX",
            description = "a: half reads, half updates; b (default): 95%% reads; c: only reads; f: half reads, half"
                    + " read-modify-writes.")
    String workload = "b";

    @Option(names = "--distribution", paramLabel = "NAME", description = "zipf (default) or uniform.")
    String distribution = "zipf";

    @Option(names = "--records", paramLabel = "N", description = "How many records (default: ${DEFAULT-VALUE}).")
    int records = 100_000;

    @Option(names = "--value-size", paramLabel = "BYTES", description = "A value's size (default: ${DEFAULT-VALUE}).")
    int valueBytes = 100;

    @Option(
            names = "--duration",
            paramLabel = "TIME",
            converter = DurationConverter.class,
            description = "How long to measure (default: 10s).")
    Duration duration = Duration.ofSeconds(10);

    @Option(
            names = "--warmup",
            paramLabel = "TIME",
            converter = DurationConverter.class,
            description = "How long to run before that (default: 3s).")
    Duration warmup = Duration.ofSeconds(3);

    @Option(
            names = "--rate",
            paramLabel = "N",
            description =
                    "Run an open loop, which starts this many operations a second. Without it the loop is closed.")
    @Nullable
    Long rate;

    @Option(
            names = "--concurrency",
            paramLabel = "N",
            description = "The most operations that a client has going (default: ${DEFAULT-VALUE}).")
    int concurrency = 256;

    @Option(
            names = "--clients",
            paramLabel = "N",
            description = "How many clients, each with its own connections (default: ${DEFAULT-VALUE}).")
    int clients = 1;

    @Option(names = "--at-most-once", description = "Turn exactly-once off, to measure what it costs.")
    boolean atMostOnce;

    @Option(names = "--seed", paramLabel = "N", description = "Seeds the choice of operations and records.")
    long seed = 1;

    void check(ServerOption command) {
        mix(command);
        keyDistribution(command);
        checkRange(command, "--records", records, 1, Integer.MAX_VALUE);
        checkRange(command, "--value-size", valueBytes, 0, Limits.MAX_VALUE_BYTES);
        checkRange(command, "--concurrency", concurrency, 1, MAX_CONCURRENCY);
        checkRange(command, "--clients", clients, 1, MAX_CLIENTS);
        checkRange(command, "--rate", rate == null ? 1 : rate, 1, MAX_RATE);
        if (duration.isZero() || duration.plus(warmup).compareTo(Duration.ofDays(7)) > 0) {
            throw command.wrongCall("--duration must be at least 1ms, and with --warmup at most 7d");
        }
    }

    Workload mix(ServerOption command) {
        return choice(command, "--workload", workload, Workload.values());
    }

    Distribution keyDistribution(ServerOption command) {
        return choice(command, "--distribution", distribution, Distribution.values());
    }

    String describe() {
        return String.format(
                Locale.ROOT,
                "workload %s, %s over %,d records of %,d bytes; %s; %d x %d operations at a time%s",
                workload.toUpperCase(Locale.ROOT),
                distribution.toLowerCase(Locale.ROOT),
                records,
                valueBytes,
                rate == null ? "closed loop" : String.format(Locale.ROOT, "open loop at %,d a second", rate),
                clients,
                concurrency,
                atMostOnce ? "; at most once" : "");
    }

    private static void checkRange(ServerOption command, String option, long value, long least, long most) {
        if (value < least || value > most) {
            throw command.wrongCall(option + " must be from " + least + " to " + most + ", not " + value);
        }
    }

    private static <E extends Enum<E>> E choice(ServerOption command, String option, String text, E[] choices) {
        return Arrays.stream(choices)
                .filter(choice -> choice.name().equalsIgnoreCase(text))
                .findFirst()
                .orElseThrow(() -> command.wrongCall(option + " must be one of "
                        + Arrays.toString(choices).toLowerCase(Locale.ROOT) + ", not '" + text + "'"));
    }
}
