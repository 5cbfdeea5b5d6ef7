package io.ramjet.itests.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.ramjet.api.Durability;
import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** A disk that fails or fills while the master serves. */
class FailingDiskTest {
    private static final String VALUE = "v".repeat(1000);

    @AutoClose
    private final StoreRig rig = new StoreRig(Durability.SYNC);

    private final Caller caller = rig.caller();

    @Test
    void afterOneFailedFsyncTheTailIsWrittenAnew() {
        caller.put("before", VALUE);
        await().until(() -> rig.disk().list().size() == 2);
        rig.disk().failSyncs(1);
        caller.put("during", VALUE);
        caller.put("after", VALUE);
        rig.restartAfterPowerCut();
        assertThat(rig.caller().contents()).containsOnlyKeys("before", "during", "after");
    }

    @Test
    void whileFsyncFailsNothingUndurableIsAcknowledgedOrShown() {
        caller.put("old", VALUE);
        rig.disk().failSyncs(Integer.MAX_VALUE);
        assertThat(refusal(() -> caller.put("doubtful", VALUE)))
                .isIn(ErrorCode.OUTCOME_UNKNOWN, ErrorCode.JOURNAL_UNAVAILABLE);
        assertThatThrownBy(() -> caller.put("refused", VALUE)).hasMessageContaining("Input/output error");
        assertThat(refusal(() -> caller.delete("old"))).isEqualTo(ErrorCode.JOURNAL_UNAVAILABLE);
        assertThat(caller.get("old")).isEqualTo(VALUE);
        assertThat(caller.get("refused")).isNull();

        rig.disk().failSyncs(0);
        await().until(() -> rig.master().gate().failure() == null);
        caller.put("new", VALUE);
        Map<String, String> shown = caller.contents();
        rig.restartAfterPowerCut();
        assertThat(rig.caller().contents())
                .isEqualTo(shown)
                .containsKeys("old", "new")
                .doesNotContainKey("refused");
    }

    @Test
    void aReaderIsNotShownAWriteThatMayBeLost() {
        await().until(rig.disk()::isAllSynced);
        rig.disk().failSyncs(Integer.MAX_VALUE);
        assertThat(refusal(() -> caller.put("doubtful", VALUE))).isEqualTo(ErrorCode.OUTCOME_UNKNOWN);
        assertThat(refusal(() -> caller.get("doubtful"))).isEqualTo(ErrorCode.OUTCOME_UNKNOWN);
        assertThat(refusal(caller::contents)).isEqualTo(ErrorCode.OUTCOME_UNKNOWN);
    }

    @Test
    void aNearlyFullDiskRefusesWritesUntilRemovalsMakeRoom() {
        rig.disk().setCapacity(24L * StoreRig.SEGMENT_BYTES);
        List<String> stored = new ArrayList<>();
        assertThatThrownBy(() -> {
                    while (true) {
                        caller.put("key" + stored.size(), VALUE);
                        stored.add("key" + stored.size());
                    }
                })
                .hasMessageContaining("nearly full");
        assertThat(caller.contents()).containsOnlyKeys(stored);

        while (stored.size() > 10) {
            assertThat(caller.delete(stored.removeLast())).isTrue();
        }
        await().ignoreExceptionsInstanceOf(RamjetException.class).until(() -> caller.put("key0", VALUE) > 0);
        rig.restartAfterPowerCut();
        assertThat(rig.caller().contents()).containsOnlyKeys(stored);
    }

    @Test
    void theRoomIsKeptAlsoWhileThePeriodicLookAtTheDiskIsLate() throws IOException {
        rig.disk().setCapacity(24L * StoreRig.SEGMENT_BYTES);
        rig.disk().hideFreeSpaceFrom("ramjet-journal-upkeep");

        assertThatThrownBy(() -> IntStream.range(0, 1000).forEach(i -> caller.put("key" + i, VALUE)))
                .hasMessageContaining("nearly full");
        assertThat(rig.disk().freeBytes()).isGreaterThan(4L * StoreRig.SEGMENT_BYTES);
    }

    @Test
    void overwritesOnATightDiskNeverUseUpTheRoomForCheckpointsAndRemovals() {
        rig.disk().setCapacity(12 << 20);
        IntStream.range(0, 4000).forEach(i -> caller.put("key" + i, VALUE));
        while (rig.figure("checkpoints") < 3) {
            assertThat(Thread.interrupted()).as("the test has timed out").isFalse();
            try {
                caller.put("hot", VALUE);
            } catch (RamjetException e) {
                assertThat(e).hasMessageContaining("nearly full");
            }
        }
        assertThat(caller.delete("key0")).isTrue();
    }

    @Test
    void aDiskThatOthersFillAcknowledgesNothingAndRecoversWhenTheyFreeIt() {
        caller.put("old", VALUE);
        rig.disk().setCapacity(rig.disk().usedBytes() + 100);
        assertThat(refusal(() -> caller.put("doubtful", VALUE)))
                .isIn(ErrorCode.OUTCOME_UNKNOWN, ErrorCode.JOURNAL_UNAVAILABLE);
        assertThat(caller.get("old")).isEqualTo(VALUE);

        rig.disk().setCapacity(1 << 30);
        await().ignoreExceptionsInstanceOf(RamjetException.class).until(() -> caller.put("new", VALUE) > 0);
        rig.restartAfterPowerCut();
        assertThat(rig.caller().contents()).containsKeys("old", "new");
    }

    @Test
    void aTableWithoutAJournalServesWhileTheDiskFails() {
        rig.catalog().create("cache", null, Durability.NONE).join();
        rig.disk().failSyncs(Integer.MAX_VALUE);
        refusal(() -> caller.put("key", VALUE));
        Caller cache = rig.caller("cache");
        cache.put("key", "cached");
        assertThat(cache.get("key")).isEqualTo("cached");
    }

    private static ErrorCode refusal(Runnable call) {
        try {
            call.run();
        } catch (RamjetException e) {
            return e.code();
        }
        throw new AssertionError("the call succeeded");
    }
}
