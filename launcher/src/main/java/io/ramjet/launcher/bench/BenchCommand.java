package io.ramjet.launcher.bench;

import io.ramjet.api.AsyncTable;
import io.ramjet.api.ClientOptions;
import io.ramjet.api.Durability;
import io.ramjet.api.ErrorCode;
import io.ramjet.api.Ramjet;
import io.ramjet.api.RamjetException;
import io.ramjet.api.TableInfo;
import io.ramjet.api.TableOptions;
import io.ramjet.launcher.remote.DurabilityConverter;
import io.ramjet.launcher.remote.ServerOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code ramjet bench}. */
@Command(name = "bench", description = "Load a cluster with a YCSB mix, and report throughput and latency.")
public final class BenchCommand implements Callable<Integer> {
    private static final int LOAD_WINDOW = 4096;

    @Mixin
    private final ServerOption server = new ServerOption();

    @Mixin
    private final BenchOptions run = new BenchOptions();

    @Option(
            names = "--table",
            paramLabel = "NAME",
            description = "Use this table, and leave the keys bench:0000000000 and up in it. By default the run"
                    + " creates a table of its own, and drops it.")
    private @Nullable String table;

    @Option(
            names = "--durability",
            paramLabel = "MODE",
            converter = DurabilityConverter.class,
            description = "sync, buffered or none, for the run's own table (default: the node's setting).")
    private @Nullable Durability durability;

    @Option(names = "--no-load", description = "Use the records that an earlier run left in --table.")
    private boolean skipLoad;

    @Option(names = "--json", description = "Print only the result, as JSON.")
    private boolean json;

    @Override
    public Integer call() throws InterruptedException {
        run.check(server);
        if (table == null ? skipLoad : durability != null) {
            throw server.wrongCall(
                    table == null
                            ? "--no-load needs --table, since the run's own table starts empty"
                            : "--durability is for the run's own table; for another, use 'ramjet table set'");
        }
        TableOptions options = TableOptions.defaults();
        try (Ramjet control =
                server.connect(ClientOptions.defaults().withWindow(LOAD_WINDOW).withTransports())) {
            if (table != null) {
                report(run(control, table));
            } else {
                try (ScratchTable own =
                        new ScratchTable(control, durability == null ? options : options.withDurability(durability))) {
                    report(run(control, own.name()));
                }
            }
        }
        return 0;
    }

    private Result run(Ramjet control, String name) throws InterruptedException {
        TableInfo info = control.tables().stream()
                .filter(each -> each.name().equals(name))
                .findFirst()
                .orElseThrow(() -> new RamjetException(
                        ErrorCode.NO_SUCH_TABLE, "there is no table '" + name + "'; create it, or leave out --table"));
        progress(run.describe());
        progress("table " + name + ", engine " + info.engine() + ", durability "
                + info.durability().label());
        SplittableRandom seeds = new SplittableRandom(run.seed);
        Operations operations = new Operations(run.keyDistribution(server).over(run.records), run.valueBytes, seeds);
        if (!skipLoad) {
            long startNs = System.nanoTime();
            Loader.load(control.table(name).async(), operations, run.records);
            progress(String.format(Locale.ROOT, "loaded in %.2f s", (System.nanoTime() - startNs) / 1e9));
        }
        List<Ramjet> clients = new ArrayList<>();
        try {
            while (clients.size() < run.clients) {
                clients.add(server.connect(
                        ClientOptions.defaults().withWindow(run.concurrency).withExactlyOnce(!run.atMostOnce)));
            }
            Result result = measure(
                    clients.stream().map(client -> client.table(name).async()).toList(), operations, seeds);
            progress("transports " + clients.getFirst().transports());
            return result;
        } finally {
            clients.forEach(Ramjet::close);
        }
    }

    private Result measure(List<AsyncTable> tables, Operations operations, SplittableRandom seeds)
            throws InterruptedException {
        Measurements measurements = new Measurements(run.warmup, run.duration);
        Driver driver = new Driver(run.mix(server), operations, measurements);
        if (run.rate == null) {
            driver.runClosedLoop(tables, run.concurrency, seeds);
        } else {
            driver.runOpenLoop(tables, run.concurrency, run.rate, seeds);
        }
        return measurements.result();
    }

    private void report(Result result) {
        System.out.println(json ? result.json().toString() : result.text());
        if (result.errors() > 0) {
            throw new RamjetException(
                    ErrorCode.UNAVAILABLE, result.errors() + " operations failed; the first: " + result.firstError());
        }
        if (result.unstarted() > 0) {
            throw new RamjetException(
                    ErrorCode.UNAVAILABLE,
                    "the rate was not kept: " + result.unstarted() + " operations never started, so the latencies are"
                            + " too low; lower --rate or raise --concurrency");
        }
    }

    private void progress(String line) {
        if (!json) {
            System.out.println(line);
        }
    }
}
