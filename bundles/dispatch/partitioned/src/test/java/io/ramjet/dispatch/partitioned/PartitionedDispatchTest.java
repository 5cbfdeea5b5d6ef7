package io.ramjet.dispatch.partitioned;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.api.Limits;
import io.ramjet.spi.Clock;
import io.ramjet.spi.Partitions;
import io.ramjet.spi.dispatch.Dispatch;
import io.ramjet.spi.dispatch.DispatchedBatch;
import io.ramjet.testkit.dispatch.HandOffContract;
import io.ramjet.testkit.dispatch.ScriptedBatch;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PartitionedDispatchTest extends HandOffContract {
    PartitionedDispatchTest() {
        super(PartitionedProvider::new);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 3, 4})
    void everyRequestRunsOnItsPartitionsOneOwnerWhereverItStandsInItsBatch(int threads) {
        SplittableRandom random = new SplittableRandom(threads);
        Map<Integer, Thread> owners = new HashMap<>();
        try (Dispatch partitioned = new PartitionedProvider(0).start(threads, Clock.SYSTEM)) {
            for (int round = 0; round < 100; round++) {
                int[] slots = random.ints(10, 0, Limits.SLOTS).toArray();
                ScriptedBatch batch = new ScriptedBatch();
                for (int slot : slots) {
                    batch.add(slot, 100);
                }
                assertThat(partitioned.offer(batch)).isTrue();
                List<Thread> ran = batch.awaitThreads();
                for (int i = 0; i < slots.length; i++) {
                    int partition = Partitions.of(slots[i], Partitions.countFor(threads));
                    owners.putIfAbsent(partition, ran.get(i));
                    assertThat(ran.get(i)).isSameAs(owners.get(partition));
                }
            }
        }
        assertThat(new HashSet<>(owners.values())).hasSize(threads);
    }

    @Test
    void aRequestWithoutAKeyRunsWhereItsBatchIs() {
        ScriptedBatch batch =
                new ScriptedBatch().add(0, 9).add(DispatchedBatch.NO_SLOT, 9).add(16, 9);
        List<Thread> ran = offer(batch).awaitThreads();

        assertThat(ran.get(1)).isSameAs(ran.get(0)).isNotSameAs(ran.get(2));
        assertThat(dispatch.statistics()).containsEntry("handovers", 1L);
    }
}
