package io.ramjet.dispatch.workers;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.testkit.dispatch.HandOffContract;
import io.ramjet.testkit.dispatch.ScriptedBatch;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class WorkersDispatchTest extends HandOffContract {
    private final List<Integer> rung = new ArrayList<>();

    WorkersDispatchTest() {
        super(pollUs -> new WorkersProvider(0, pollUs));
    }

    @Test
    void slowBatchesHoldUpNothingWhileOneWorkerIsFree() {
        CompletableFuture<Void> gate = new CompletableFuture<>();
        try {
            for (int i = 0; i < THREADS - 1; i++) {
                offer(new ScriptedBatch().add(0, 100, gate::join));
            }
            for (int i = 0; i < 20; i++) {
                assertThat(offer(new ScriptedBatch().add(0, 100)).awaitThreads())
                        .hasSize(1);
            }
        } finally {
            gate.complete(null);
        }
    }

    @Test
    void whileAllAreBusyTheFirstToBeFreeTakesTheOldestBatch() {
        Dispatcher dispatcher = new Dispatcher(2, rung::add);
        List<ScriptedBatch> batches =
                Stream.generate(ScriptedBatch::new).limit(4).toList();
        batches.forEach(dispatcher::submit);

        assertThat(rung).containsExactly(0, 1);
        assertThat(Stream.of(0, 1, 1, 0).map(dispatcher::next)).containsExactlyElementsOf(batches);
        assertThat(dispatcher.statistics()).containsEntry("batches_waited", 2L);
    }

    @Test
    void aLightLoadStaysOnOneWorkerAndAHeavyOneReachesAll() {
        Dispatcher dispatcher = new Dispatcher(130, rung::add);
        for (int i = 0; i < 3; i++) {
            dispatcher.submit(new ScriptedBatch());
            assertThat(dispatcher.next(0)).isNotNull();
            assertThat(dispatcher.next(0)).isNull();
        }
        assertThat(rung).containsExactly(0, 0, 0);

        rung.clear();
        Stream.generate(ScriptedBatch::new).limit(140).forEach(dispatcher::submit);
        assertThat(rung).isEqualTo(IntStream.range(0, 130).boxed().toList());
    }
}
