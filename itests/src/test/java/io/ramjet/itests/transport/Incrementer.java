package io.ramjet.itests.transport;

import io.ramjet.api.ClientOptions;
import io.ramjet.api.Ramjet;
import io.ramjet.api.Table;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/**
 * An application that increments two counters until its input ends: one call at a time without a lease, so that no
 * call can be repeated, and in bursts with one. It prints each transport that has carried some of both, and then the
 * totals. Any error or wrong sum ends it.
 */
final class Incrementer {
    private static final int BURST = 16;
    private static final int ROUNDS_PER_TRANSPORT = 50;

    private Incrementer() {}

    public static void main(String[] args) {
        CompletableFuture<Integer> input = CompletableFuture.supplyAsync(Incrementer::awaitEndOfInput);
        try (Ramjet single = Ramjet.connect(args[0], ClientOptions.defaults().withExactlyOnce(false));
                Ramjet bursts = Ramjet.connect(args[0])) {
            CompletableFuture<Long> singles = CompletableFuture.supplyAsync(
                    () -> countSingly(single.defaultTable(), input), task -> new Thread(task).start());
            String current = "";
            long total = 0;
            for (int rounds = 0; !input.isDone() && !singles.isDone(); rounds++) {
                List<CompletableFuture<Long>> sums = Stream.generate(
                                () -> bursts.defaultTable().async().increment("bursts", 1))
                        .limit(BURST)
                        .toList();
                for (CompletableFuture<Long> sum : sums) {
                    expect(++total, sum.join());
                }
                String now =
                        single.transports().values() + " " + bursts.transports().values();
                if (!now.equals(current)) {
                    current = now;
                    rounds = 0;
                } else if (rounds == ROUNDS_PER_TRANSPORT) {
                    System.out.println(now);
                }
            }
            System.out.println("totals " + singles.join() + " " + total);
        }
    }

    private static long countSingly(Table table, CompletableFuture<?> input) {
        long total = 0;
        while (!input.isDone()) {
            expect(++total, table.increment("singles", 1));
        }
        return total;
    }

    private static void expect(long total, long sum) {
        if (sum != total) {
            throw new AssertionError("the sum is " + sum + " after " + total + " increments");
        }
    }

    private static int awaitEndOfInput() {
        try {
            return System.in.read();
        } catch (IOException e) {
            return -1;
        }
    }
}
