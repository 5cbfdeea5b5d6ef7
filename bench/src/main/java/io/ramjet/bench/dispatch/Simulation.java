package io.ramjet.bench.dispatch;

import io.ramjet.api.Limits;
import io.ramjet.crew.Policy;
import io.ramjet.dispatch.partitioned.PartitionOwners;
import io.ramjet.dispatch.sizeaware.SizeAwareProvider;
import io.ramjet.dispatch.sizeaware.SizeSharding;
import io.ramjet.dispatch.workers.Dispatcher;
import io.ramjet.spi.dispatch.DispatchedBatch;
import io.ramjet.spi.dispatch.Sieve;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Map;
import java.util.Queue;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * A dispatch's own policy on eight workers and a virtual clock. Requests arrive at random (Poisson), each on a
 * connection of its own, with keys spread evenly. As in the Minos paper, a request takes time by its packets. A policy
 * that asks for a size pays for the look-up, and nothing else costs anything. One seed gives every policy the same
 * requests.
 */
public final class Simulation {
    public static final int WORKERS = 8;

    private static final long PACKET_NS = 5000;
    private static final long LOOKUP_NS = 1000;
    private static final int PACKET_BYTES = 1400;
    // Past the first period, so that a policy that adapts has done so.
    private static final long WARM_UP_NS = 1_200_000_000;
    private static final long FREE = Long.MAX_VALUE;

    private final Policy policy;
    private final SplittableRandom random;
    private final Queue<Integer> rung = new ArrayDeque<>();
    private final long[] busyUntilNs = new long[WORKERS];
    private final long[] latenciesNs;
    private final boolean[] large;
    private long nowNs;
    private long spentNs;
    private int issued;
    private int answered;

    /** The figures of a run, and the policy's own at its end. */
    public record Result(Latencies latencies, Map<String, Long> statistics) {}

    private Simulation(String dispatch, int requests, long seed) {
        policy = switch (dispatch) {
            case "workers" -> new Dispatcher(WORKERS, rung::add);
            case "partitioned" -> new PartitionOwners(WORKERS, rung::add);
            case "size-aware" -> new SizeSharding(WORKERS, SizeAwareProvider.DEFAULT_PERCENTILE, rung::add);
            default -> throw new IllegalArgumentException("no policy is named " + dispatch);
        };
        random = new SplittableRandom(seed);
        latenciesNs = new long[requests];
        large = new boolean[requests];
        Arrays.fill(busyUntilNs, FREE);
    }

    /**
     * Runs until so many requests after the warm-up have been answered.
     *
     * @param load the share of the workers' time that the requests need, without look-ups
     */
    public static Result run(String dispatch, double load, int requests, long seed) {
        return new Simulation(dispatch, requests, seed).run(load);
    }

    private Result run(double load) {
        double largePackets = (1500 + Sizes.MAX_LARGE_BYTES) / 2.0 / PACKET_BYTES + 0.5;
        double meanServiceNs = PACKET_NS * (1 - Sizes.LARGE_SHARE + Sizes.LARGE_SHARE * largePackets);
        double meanGapNs = meanServiceNs / WORKERS / load;
        long arrivalNs = 0;
        long tendNs = 0;
        while (answered < latenciesNs.length) {
            int first = firstToFinish();
            nowNs = Math.min(busyUntilNs[first], Math.min(arrivalNs, tendNs));
            if (nowNs == busyUntilNs[first]) {
                busyUntilNs[first] = FREE;
                rung.add(first);
            } else if (nowNs == arrivalNs) {
                policy.submit(new Request());
                arrivalNs += Math.round(meanGapNs * random.nextExponential());
            } else {
                tendNs += Math.min(policy.tend(), Long.MAX_VALUE - tendNs);
            }
            while (!rung.isEmpty()) {
                work(rung.remove());
            }
        }
        return new Result(Latencies.of(latenciesNs, large), policy.statistics());
    }

    private int firstToFinish() {
        int first = 0;
        for (int worker = 1; worker < WORKERS; worker++) {
            if (busyUntilNs[worker] < busyUntilNs[first]) {
                first = worker;
            }
        }
        return first;
    }

    private void work(int worker) {
        DispatchedBatch batch = busyUntilNs[worker] == FREE ? policy.next(worker) : null;
        if (batch != null) {
            spentNs = 0;
            policy.run(worker, batch);
            busyUntilNs[worker] = nowNs + spentNs;
        }
    }

    private final class Request implements DispatchedBatch {
        private final long arrivedNs = nowNs;
        private final int slot = random.nextInt(Limits.SLOTS);
        private final int sizeBytes =
                random.nextDouble() < Sizes.LARGE_SHARE ? Sizes.large(random) : Sizes.small(random);
        // Its place among the measured requests, or -1.
        private final int number = nowNs >= WARM_UP_NS && issued < latenciesNs.length ? issued++ : -1;
        private boolean turnedDown;

        @Override
        public int firstSlot() {
            return slot;
        }

        @Override
        public boolean run(@Nullable Sieve sieve) {
            if (sieve != null) {
                spentNs += sieve.needsValueSizes() ? LOOKUP_NS : 0;
                turnedDown = !turnedDown && !sieve.keeps(slot, sizeBytes);
                if (turnedDown) {
                    return false;
                }
            }
            spentNs += PACKET_NS * Math.ceilDiv(sizeBytes, PACKET_BYTES);
            if (number >= 0) {
                latenciesNs[number] = nowNs + spentNs - arrivedNs;
                large[number] = sizeBytes > Sizes.MAX_SMALL_BYTES;
                answered++;
            }
            return true;
        }
    }
}
