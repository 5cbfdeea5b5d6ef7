package io.ramjet.itests.sim;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Many seeds on all cores, and what they reached together. */
final class Campaign {
    private final Map<String, Long> reached = new TreeMap<>();
    private final List<Verdict> failures = new ArrayList<>();
    private long runs;

    private Campaign() {}

    /** Runs the seeds, and shows the watcher each verdict, one at a time. */
    static Campaign run(Simulator simulator, long from, long count, Set<Safeguard> without, Consumer<Verdict> watcher) {
        Campaign campaign = new Campaign();
        AtomicLong taken = new AtomicLong();
        Runnable worker = () -> {
            for (long next; (next = taken.getAndIncrement()) < count; ) {
                campaign.add(simulator.run(from + next, without, null), watcher);
            }
        };
        Executor threads = task -> Thread.ofPlatform().daemon().start(task);
        Stream.generate(() -> CompletableFuture.runAsync(worker, threads))
                .limit(Runtime.getRuntime().availableProcessors())
                .toList()
                .forEach(CompletableFuture::join);
        return campaign;
    }

    Map<String, Long> reached() {
        return reached;
    }

    List<Verdict> failures() {
        return failures;
    }

    String summary() {
        StringBuilder text = new StringBuilder();
        reached.forEach((what, count) -> text.append(String.format(Locale.ROOT, "%,13d  %s%n", count, what)));
        return text + String.format(Locale.ROOT, "%,d seeds, %,d failed", runs, failures.size());
    }

    private synchronized void add(Verdict verdict, Consumer<Verdict> watcher) {
        runs++;
        verdict.reached().forEach((what, count) -> reached.merge(what, count, Long::sum));
        if (!verdict.passed()) {
            failures.add(verdict);
        }
        watcher.accept(verdict);
    }
}
