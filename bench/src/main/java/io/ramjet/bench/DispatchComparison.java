package io.ramjet.bench;

import io.ramjet.bench.dispatch.Latencies;
import io.ramjet.bench.dispatch.MixedLoad;
import io.ramjet.bench.dispatch.Simulation;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.ExecutionException;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/** Size-aware dispatch against size-blind, with 0.75% large requests: on eight simulated workers, and on a node. */
final class DispatchComparison {
    private static final String SIZE_AWARE = "size-aware";
    private static final List<String> BLIND = List.of("partitioned", "workers");
    private static final List<Integer> LOADS_PERCENT = List.of(30, 50, 70, 80);
    private static final int JUDGED_LOAD_PERCENT = 70;
    private static final int SIMULATED_REQUESTS = 1_000_000;
    private static final long SEED = 1;
    private static final int RATE = Integer.getInteger("dispatch.rate", 8000);
    private static final int ROUNDS = Integer.getInteger("dispatch.rounds", 3);
    private static final int ROUND_SECONDS = 3;
    private static final int PIPELINE = 32;

    /** What one dispatch has shown in each round. */
    private record Turns(String dispatch, List<Latencies> latencies, List<Double> rates) {}

    private DispatchComparison() {}

    static void run(Report report) throws IOException, InterruptedException, ExecutionException {
        simulate(report);
        measure(report);
    }

    private static void simulate(Report report) {
        report.note("Simulated: " + Simulation.WORKERS + " workers, 0.75% large requests, 5 µs a packet");
        for (int percent : LOADS_PERCENT) {
            report.note("  At " + percent + "% load");
            double load = percent / 100.0;
            Simulation.Result aware = Simulation.run(SIZE_AWARE, load, SIMULATED_REQUESTS, SEED);
            report.note(line(SIZE_AWARE, aware.latencies()) + " " + aware.statistics());
            double bestBlind = Double.MAX_VALUE;
            for (String name : BLIND) {
                Latencies blind =
                        Simulation.run(name, load, SIMULATED_REQUESTS, SEED).latencies();
                report.note(line(name, blind) + ratio(blind, aware.latencies()));
                bestBlind = Math.min(bestBlind, blind.p99());
            }
            if (percent == JUDGED_LOAD_PERCENT) {
                report.atLeast(
                        "simulated p99 of the better size-blind dispatch over size-aware's",
                        bestBlind / aware.latencies().p99(),
                        5);
            }
        }
    }

    // The dispatches take turns on one node, so that a noisy moment costs all alike.
    private static void measure(Report report) throws IOException, InterruptedException, ExecutionException {
        report.note(String.format(
                Locale.ROOT,
                "Live: two threads, %,d GETs a second, 0.75%% large, %d cores shared with the load, %d rounds",
                RATE,
                Runtime.getRuntime().availableProcessors(),
                ROUNDS));
        List<Turns> all = Stream.of(SIZE_AWARE, "partitioned", "workers", "inline")
                .map(name -> new Turns(name, new ArrayList<>(), new ArrayList<>()))
                .toList();
        try (Server node = Server.ramjet(List.of(), "threads=2", "durability=none", "memory=512m");
                MixedLoad load = new MixedLoad(node.port())) {
            new SpeedComparison.Load("SET", PIPELINE, 2_000_000).requestsPerSecond(node);
            // The round before the first is for the compiler.
            for (int round = -1; round < ROUNDS; round++) {
                for (Turns turns : all) {
                    node.command("swap", "dispatch", turns.dispatch());
                    double rate = new SpeedComparison.Load("GET", PIPELINE, 400_000).requestsPerSecond(node);
                    if (round < 0) {
                        load.run(40_000, 1_000_000, 0);
                    } else {
                        // More than a period, for size-aware to forget the pipelines.
                        load.run(RATE * 3 / 2, RATE, 0);
                        turns.latencies().add(load.run(RATE * ROUND_SECONDS, RATE, SEED + round));
                        turns.rates().add(rate);
                    }
                }
            }
        }
        Latencies aware = medians(all.getFirst().latencies());
        for (Turns turns : all) {
            Latencies latencies = medians(turns.latencies());
            report.note(line(turns.dispatch(), latencies) + ratio(latencies, aware) + "; p99 by round "
                    + turns.latencies().stream()
                            .map(run -> Math.round(run.p99()))
                            .toList());
        }
        report.note("  Small GETs alone, in pipelines of " + PIPELINE);
        for (Turns turns : all) {
            double rate = Report.median(turns.rates());
            report.note(String.format(
                    Locale.ROOT,
                    "    %-12s %,10.0f a second, %.2f of inline's",
                    turns.dispatch(),
                    rate,
                    rate / Report.median(all.getLast().rates())));
        }
    }

    private static Latencies medians(List<Latencies> runs) {
        return new Latencies(
                median(runs, Latencies::median), median(runs, Latencies::p99), median(runs, Latencies::largeP99));
    }

    private static double median(List<Latencies> runs, ToDoubleFunction<Latencies> figure) {
        return Report.median(runs.stream().map(figure::applyAsDouble).toList());
    }

    private static String line(String dispatch, Latencies latencies) {
        return String.format(
                Locale.ROOT,
                "    %-12s median %,6.0f µs, p99 %,6.0f µs, p99 of the large %,6.0f µs",
                dispatch,
                latencies.median(),
                latencies.p99(),
                latencies.largeP99());
    }

    private static String ratio(Latencies other, Latencies aware) {
        return String.format(Locale.ROOT, "; p99 is %.2f times size-aware's", other.p99() / aware.p99());
    }
}
