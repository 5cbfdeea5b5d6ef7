package io.ramjet.itests.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.itests.sim.world.QuietCluster;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A swap of engines is copying on a simulated node, whose memory is full. */
class ReliefTest {
    private static final String TABLE = "default";

    @AutoClose
    private final QuietCluster cluster = new QuietCluster(QuietCluster.Shape.of(1));

    private Runnable free;

    @BeforeEach
    void startSwap() {
        at(caller -> caller.put("before", "old"));
        CompletableFuture<Long> _ = cluster.node("n0").administration().swapEngine(TABLE, "fickle", false);
        cluster.runUntil(
                "the swap copies",
                () -> cluster.node("n0").store().catalog().find(TABLE).isMoving());
        free = cluster.fill("n0");
    }

    @Test
    void theSwapGivesWayAndTheWriteGetsItsMemory() {
        CompletableFuture<Void> ended = new CompletableFuture<>();
        var _ = ended.thenRun(free);
        cluster.node("n0").coordinator().watch(state -> {
            if (state.swaps().isEmpty()) {
                ended.complete(null);
            }
        });

        at(caller -> caller.put("during", "new"));

        assertThat(cluster.state().moves().failures().getLast().cause())
                .startsWith("table default keeps the engine small")
                .endsWith("clients' writes needed the memory that its copy took");
        assertThat(at(Caller::contents)).isEqualTo(Map.of("before", "old", "during", "new"));
    }

    @Test
    void aWriteThatDoesNotFitEvenThenIsRefused() {
        assertThatThrownBy(() -> at(caller -> caller.put("during", "new")))
                .isInstanceOfSatisfying(
                        RamjetException.class, e -> assertThat(e.code()).isEqualTo(ErrorCode.OUT_OF_MEMORY));

        assertThat(cluster.state().swaps()).isEmpty();
        assertThat(at(Caller::contents)).isEqualTo(Map.of("before", "old"));
    }

    private <T> T at(Function<Caller, T> calls) {
        return Caller.at(cluster, "n0", TABLE, calls);
    }
}
