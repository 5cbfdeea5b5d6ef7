package io.ramjet.bench.engines;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.Gson;
import com.sun.management.OperatingSystemMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.Options;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** The program that loads one subject, runs every case on it, and prints its {@link Figures} as a line of JSON. */
public final class Trial {
    private static final int ITERATION_MS = Integer.getInteger("engines.iteration.ms", 250);
    private static final int ITERATIONS = 4;
    /** The first case with reads, and the first with writes, wait for the compiler. */
    private static final int FIRST_WARM_UPS = 4;

    private static final long GLANCE_NS = 200_000_000;
    private static final int MAX_GLANCES = 150;
    /** Longer than any engine rests before it takes up what a load has left: bullet's gleaners, then their back. */
    private static final int CALM_GLANCES = 12;

    private static volatile @Nullable Trial current;

    private final Subject subject;
    private final int records;
    private final Map<Integer, Draws> draws = new ConcurrentHashMap<>();
    private final LongAdder reads = new LongAdder();
    private final LongAdder misses = new LongAdder();

    /**
     * What a subject has shown.
     *
     * @param rates operations a second, in the order of {@link Case#all}
     * @param flush how it persists, or empty
     */
    public record Figures(List<Double> rates, long dramBytes, long diskBytes, double missShare, String flush) {}

    private Trial(Subject subject, int records) {
        this.subject = subject;
        this.records = records;
    }

    /** The arguments are the subject's name, the number of records, and a folder. */
    public static void main(String[] arguments) throws IOException, RunnerException {
        int records = Integer.parseInt(arguments[1]);
        Path folder = Path.of(arguments[2]);
        Trial trial = new Trial(Subjects.start(arguments[0], records, folder), records);
        current = trial;
        System.out.println(new Gson().toJson(trial.run(folder)));
        // Nothing is closed, since that would write out a region that is about to be deleted.
        Runtime.getRuntime().halt(0);
    }

    static Trial current() {
        return Objects.requireNonNull(current, "this benchmark is run by 'bench/run engines'");
    }

    Draws draws(boolean zipf, int thread) {
        return draws.computeIfAbsent(2 * thread + (zipf ? 1 : 0), seed -> new Draws(records, zipf, seed));
    }

    Subject.Worker openWorker() {
        return subject.openWorker();
    }

    void count(long moreReads, long moreMisses) {
        reads.add(moreReads);
        misses.add(moreMisses);
    }

    private Figures run(Path folder) throws IOException, RunnerException {
        load();
        awaitCalm();
        long dramBytes = subject.dramBytes();
        long diskBytes = diskBytes(folder);
        List<Double> rates = new ArrayList<>();
        for (Case each : Case.all()) {
            rates.add(measure(each));
        }
        if (misses.sum() > 0 && !subject.mayMiss()) {
            throw new IllegalStateException(misses.sum() + " reads found no record, or a wrong one");
        }
        return new Figures(rates, dramBytes, diskBytes, (double) misses.sum() / reads.sum(), subject.flush());
    }

    private void load() {
        Subject.Worker worker = subject.openWorker();
        Batch batch = new Batch();
        for (int first = 0; first < records; first += Batch.SIZE) {
            for (int i = 0; i < Batch.SIZE; i++) {
                batch.set(i, Math.min(first + i, records - 1), true);
            }
            worker.run(batch);
        }
        worker.close();
        subject.loaded();
    }

    /** Lets an engine's own threads catch up with the load. */
    private static void awaitCalm() {
        OperatingSystemMXBean system = (OperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean();
        for (int glance = 0, calm = 0; glance < MAX_GLANCES && calm < CALM_GLANCES; glance++) {
            long before = system.getProcessCpuTime();
            LockSupport.parkNanos(GLANCE_NS);
            calm = system.getProcessCpuTime() - before <= GLANCE_NS / 10 ? calm + 1 : 0;
        }
    }

    // A file's length would count its holes.
    private static long diskBytes(Path folder) throws IOException {
        Process du = new ProcessBuilder("du", "-sk", folder.toString()).start();
        return 1024 * Long.parseLong(new String(du.getInputStream().readAllBytes(), UTF_8).split("\\s", 2)[0]);
    }

    private static double measure(Case chosen) throws RunnerException {
        boolean first = !chosen.zipf() && chosen.threads() == 1 && chosen.readPercent() > 50;
        Options options = new OptionsBuilder()
                .include(BatchBenchmark.class.getName())
                .param("readPercent", Integer.toString(chosen.readPercent()))
                .param("zipf", Boolean.toString(chosen.zipf()))
                .threads(chosen.threads())
                .forks(0)
                .warmupIterations(first ? FIRST_WARM_UPS : 1)
                .warmupTime(TimeValue.milliseconds(ITERATION_MS))
                .measurementIterations(ITERATIONS)
                .measurementTime(TimeValue.milliseconds(ITERATION_MS))
                .verbosity(VerboseMode.SILENT)
                .shouldFailOnError(true)
                .build();
        return new Runner(options).runSingle().getPrimaryResult().getScore();
    }
}
