package io.ramjet.itests.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.ramjet.api.Durability;
import io.ramjet.memory.Memory;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.store.Commit;
import io.ramjet.spi.store.OperationContext;
import io.ramjet.spi.store.SlotState;
import io.ramjet.spi.store.Subscription;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The four things that services build on: operations, pending, per-slot state and the commit stream. */
class PrimitivesTest {
    private static final byte[] NAME = {1, 2};

    @AutoClose
    private final StoreRig rig = new StoreRig(Durability.SYNC);

    private Caller caller = rig.caller();

    @Test
    void anOperationThatThrowsAppliesNothing() {
        caller.put("first", "old");
        assertThatThrownBy(() -> caller.execute(List.of("first", "second"), context -> {
                    context.remove(0);
                    context.write(1, caller.value("new"));
                    throw new IllegalStateException("half way");
                }))
                .hasMessage("half way");
        assertThat(caller.contents()).isEqualTo(Map.of("first", "old"));
    }

    @Test
    void concurrentTransfersKeepTheSumAndNoReaderSeesHalfOfOne() {
        List<String> accounts = List.of("a", "b", "c", "d");
        accounts.forEach(account -> caller.put(account, "100"));
        List<CompletableFuture<Void>> movers = new ArrayList<>();
        for (int seed = 0; seed < 3; seed++) {
            Caller mover = rig.caller();
            Random random = new Random(seed);
            movers.add(CompletableFuture.runAsync(
                    () -> IntStream.range(0, 1000)
                            .forEach(i ->
                                    transfer(mover, accounts.get(random.nextInt(4)), accounts.get(random.nextInt(4)))),
                    task -> new Thread(task).start()));
        }
        while (!movers.stream().allMatch(CompletableFuture::isDone)) {
            assertThat(sum(accounts)).isEqualTo(400);
        }
        movers.forEach(CompletableFuture::join);
        recover(false);
        assertThat(sum(accounts)).isEqualTo(400);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void subRecordsAreRecoveredAndHiddenFromScans(boolean checkpoint) {
        writeParent(RecordView.NEVER, "kept", "removed");
        caller.execute(
                List.of("parent"),
                context -> context.removeSub(0, caller.value("removed").valueAddress(), 7));
        recover(checkpoint);
        assertThat(sub("kept")).isEqualTo("kept");
        assertThat(sub("removed")).isNull();
        assertThat(caller.contents()).containsOnlyKeys("parent");
    }

    @ParameterizedTest
    @ValueSource(strings = {"removal", "overwrite", "new generation", "expiry"})
    void subRecordsVanishWithTheirParentAndAreSwept(String end) {
        writeParent(rig.nowMs() + 10, "n".repeat(5000));
        switch (end) {
            case "removal" -> caller.delete("parent");
            case "overwrite" -> caller.put("parent", "plain");
            case "new generation" -> writeParent(RecordView.NEVER, "other");
            default -> rig.advance(11);
        }
        assertThat(sub("n".repeat(5000))).isNull();
        await().until(() -> rig.catalog().find("default").payloadBytes() < 100);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void cellsAreRecoveredBeforeTheirStateIsRegisteredAgain(boolean checkpoint) {
        SlotState state = rig.master().registerState(20, "results");
        caller.execute(List.of("{a}1", "b"), context -> {
            context.writeCell(state, 0, NAME, new byte[] {7});
            context.writeCell(state, 1, NAME, new byte[] {8});
            return null;
        });
        caller.execute(List.of("b"), context -> {
            context.writeCell(state, 0, NAME, null);
            return null;
        });
        recover(checkpoint);
        assertThat(cell(state, "{a}2")).containsExactly(7);
        assertThat(cell(state, "b")).isNull();
        assertThat(cell(rig.master().registerState(21, "other"), "{a}2")).isNull();
        assertThatThrownBy(() -> rig.master().registerState(21, "rival")).hasMessageContaining("taken by other");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anIntentLockOutlivesACrashAndKeepsOthersPending(boolean checkpoint) {
        caller.execute(9, List.of("{a}locked"), context -> {
            context.lockIntent(0);
            return null;
        });
        recover(checkpoint);
        CompletableFuture<?> obstacle = caller.obstacleToReading("{a}locked");
        assertThat(obstacle).isNotDone();
        caller.put("{a}neighbour", "free");
        caller.execute(9, List.of("{a}locked"), context -> {
            context.unlockIntent(0);
            return context.write(0, caller.value("committed"));
        });
        assertThat(obstacle).isDone();
        assertThat(caller.get("{a}locked")).isEqualTo("committed");
    }

    @ParameterizedTest
    @EnumSource(Durability.class)
    void theCommitStreamShowsEveryChangeInOrderUntilItIsClosed(Durability durability) {
        rig.catalog().setDurability("default", durability).join();
        List<String> stream = new CopyOnWriteArrayList<>();
        try (Subscription _ = rig.master().follow(commit -> stream.add(describe(commit)))) {
            caller.put("a", "1");
            caller.execute(List.of("a", "b"), context -> context.remove(0) && context.write(1, caller.value("2")) > 0);
            caller.put("c", "3", rig.nowMs(), 0);
            rig.advance(1);
            caller.get("c");
        }
        caller.put("unseen", "4");
        assertThat(stream).containsExactly("a=1", "a gone, b=2", "c=3", "c gone");
    }

    private static String describe(Commit commit) {
        return IntStream.range(0, commit.size())
                .mapToObj(
                        i -> Caller.text(commit.key(i).address(), commit.key(i).length())
                                + (commit.record(i) == null ? " gone" : "=" + Caller.text(commit.record(i))))
                .collect(Collectors.joining(", "));
    }

    private void recover(boolean checkpoint) {
        if (checkpoint) {
            rig.master().checkpoint().join();
        }
        rig.restartAfterPowerCut();
        caller = rig.caller();
    }

    private static void transfer(Caller mover, String from, String to) {
        mover.execute(List.of(from, to), context -> {
            context.write(0, mover.value(Integer.toString(balance(context, 0) - 1)));
            return context.write(1, mover.value(Integer.toString(balance(context, 1) + 1)));
        });
    }

    private int sum(List<String> accounts) {
        return caller.execute(
                accounts,
                context -> IntStream.range(0, accounts.size())
                        .map(i -> balance(context, i))
                        .sum());
    }

    private static int balance(OperationContext context, int key) {
        RecordView view = new RecordView();
        assertThat(context.read(key, view)).isTrue();
        return Integer.parseInt(Caller.text(view));
    }

    private byte[] cell(SlotState state, String key) {
        return caller.execute(List.of(key), context -> context.readCell(state, 0, NAME));
    }

    private void writeParent(long expiryMs, String... names) {
        caller.execute(List.of("parent"), context -> {
            long value = context.scratch(Long.BYTES);
            Memory.putLong(value, context.newGeneration());
            context.write(
                    0,
                    new RecordView()
                            .reset(value, Long.BYTES)
                            .kind(RecordView.FIRST_PARENT_KIND)
                            .expiryMs(expiryMs));
            for (String name : names) {
                context.writeSub(0, caller.value(name).valueAddress(), name.length(), caller.value(name));
            }
            return null;
        });
    }

    private String sub(String name) {
        RecordView view = new RecordView();
        return caller.execute(
                List.of("parent"),
                context -> context.readSub(0, caller.value(name).valueAddress(), name.length(), view)
                        ? Caller.text(view)
                        : null);
    }
}
