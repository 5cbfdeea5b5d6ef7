package io.ramjet.itests.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.ramjet.api.Durability;
import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Crashes a master at random moments under writes, removals and checkpoints. */
class PowerCutTest {
    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3})
    void syncLosesNothingToPowerCuts(long seed) {
        try (StoreRig rig = new StoreRig(Durability.SYNC)) {
            Random random = new Random(seed);
            crashRepeatedly(rig, random, () -> rig.cutPower(random));
        }
    }

    @Test
    void bufferedLosesNothingWhenOnlyTheProcessDies() {
        try (StoreRig rig = new StoreRig(Durability.BUFFERED)) {
            crashRepeatedly(rig, new Random(4), rig::killProcess);
        }
    }

    @Test
    void syncLosesNothingWhenFailedFsyncsAndRestartsComeBeforeThePowerCut() {
        try (StoreRig rig = new StoreRig(Durability.SYNC)) {
            Random random = new Random(5);
            crashRepeatedly(rig, random, () -> {
                rig.disk().failSyncs(1 + random.nextInt(2));
                // Gives the failure a chance to be met, and perhaps mended, before the crash.
                rig.master()
                        .checkpoint()
                        .exceptionally(failure -> null)
                        .completeOnTimeout(null, random.nextInt(5), TimeUnit.MILLISECONDS)
                        .join();
                if (random.nextBoolean()) {
                    rig.killProcess();
                } else {
                    rig.cutPower(random);
                }
            });
        }
    }

    @Test
    void aDiskThatIgnoresFsyncIsCaught() {
        try (StoreRig rig = new StoreRig(Durability.SYNC)) {
            Random random = new Random(6);
            assertThatThrownBy(() -> crashRepeatedly(rig, random, () -> {
                        rig.disk().lieAboutSyncs();
                        rig.master().checkpoint().join();
                        rig.cutPower(random);
                    }))
                    .isInstanceOfAny(AssertionError.class, UncheckedIOException.class);
        }
    }

    @Test
    void bufferedWritesAreFsyncedWithoutBeingAskedFor() {
        try (StoreRig rig = new StoreRig(Durability.BUFFERED)) {
            rig.caller().put("key", "value");
            await().until(rig.disk()::isAllSynced);
            rig.restartAfterPowerCut();
            assertThat(rig.caller().get("key")).isEqualTo("value");
        }
    }

    private static void crashRepeatedly(StoreRig rig, Random random, Runnable crash) {
        List<Ledger> ledgers = Stream.of("a", "b", "{c}")
                .map(prefix -> new Ledger(prefix, random.nextLong(), 2 * StoreRig.SEGMENT_BYTES))
                .toList();
        long checkpoints = 0;
        for (int round = 0; round < 15 || checkpoints == 0; round++) {
            long goal = steps(ledgers) + random.nextInt(600);
            List<Future<?>> writers = new ArrayList<>();
            try (ExecutorService threads = Executors.newCachedThreadPool()) {
                for (Ledger ledger : ledgers) {
                    Caller caller = rig.caller();
                    writers.add(threads.submit(() -> writeUntilRefused(caller, ledger)));
                }
                try {
                    await().pollInterval(Duration.ofMillis(1)).until(() -> steps(ledgers) >= goal);
                } finally {
                    crash.run();
                }
            }
            writers.forEach(Future::resultNow);
            checkpoints += rig.figure("checkpoints");
            rig.restart();
            Caller reader = rig.caller();
            ledgers.forEach(ledger -> ledger.verify(reader::get));
        }
    }

    private static long steps(List<Ledger> ledgers) {
        return ledgers.stream().mapToLong(Ledger::steps).sum();
    }

    private static void writeUntilRefused(Caller caller, Ledger ledger) {
        try {
            while (true) {
                apply(caller, ledger.next());
                ledger.acknowledge();
            }
        } catch (RamjetException e) {
            assertThat(e.code()).isIn(ErrorCode.JOURNAL_UNAVAILABLE, ErrorCode.OUTCOME_UNKNOWN);
        }
    }

    private static void apply(Caller caller, Map<String, String> step) {
        List<String> keys = List.copyOf(step.keySet());
        if (keys.size() == 1 && step.get(keys.getFirst()) != null) {
            caller.put(keys.getFirst(), step.get(keys.getFirst()));
            return;
        }
        caller.execute(keys, context -> {
            for (int i = 0; i < keys.size(); i++) {
                if (step.get(keys.get(i)) == null) {
                    context.remove(i);
                } else {
                    context.write(i, caller.value(step.get(keys.get(i))));
                }
            }
            return null;
        });
    }
}
