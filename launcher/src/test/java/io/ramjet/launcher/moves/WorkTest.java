package io.ramjet.launcher.moves;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.gson.JsonObject;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class WorkTest {
    private static final List<Status.Job> JOBS =
            List.of(new Status.Job(7, 200, 2_000_000, List.of("a"), List.of("fulva")));

    private final JobWork job = JobWork.of(7);

    @Test
    void aNodeThatHasNotHeardOfAJobDoesNotEndIt() {
        assertThat(job.in(status(6, "full", Map.of())).done()).isFalse();
        assertThat(job.in(status(9, "full", Map.of()))).isEqualTo(new Progress(true, 1, 200, 2_000_000, ""));
    }

    @Test
    void movesThatHaveEndedCountAsProgress() {
        assertThat(job.in(status(8, "full", Map.of(), move("handed_over", 500, "")))
                        .fraction())
                .isEqualTo(0.75);
    }

    @Test
    void aJobThatWentWrongFailsOnlyWhenItsLastMoveHasEnded() {
        Map<Long, String> failures = Map.of(7L, "slots went astray");
        assertThat(job.in(status(8, "full", failures, move("copying", 0, ""))).done())
                .isFalse();
        assertThatThrownBy(() -> job.in(status(9, "full", failures))).hasMessageStartingWith("slots went astray");
        assertThat(JobWork.ofOthers(Set.of(7L)).in(status(9, "full", failures)).done())
                .isTrue();
    }

    @Test
    void aMoveThatIsQueuedIsStuckOnlyBehindAnotherJob() {
        Status.Move queued = move("queued", 0, "another goes first");
        assertThat(job.in(status(8, "full", Map.of(), move("copying", 0, ""), queued))
                        .waitsFor())
                .isEmpty();
        assertThat(job.in(status(8, "full", Map.of(), queued)).waitsFor()).isEqualTo("because another goes first");
    }

    @Test
    void aDrainGoesOnUntilItsNodeIsDrained() {
        DrainWork drain = new DrainWork("a", status(5, "full", Map.of()));
        assertThat(drain.in(status(5, "full", Map.of())).done()).isFalse();
        assertThat(drain.in(status(8, "draining", Map.of())).waitsFor()).isEqualTo("for its vote");
        assertThat(drain.in(status(9, "drained", Map.of()))).isEqualTo(new Progress(true, 1, 200, 2_000_000, ""));
    }

    @Test
    void aSwapEndsWhenANodeThatHasHeardOfItListsItNoMore() {
        SwapWork swap = new SwapWork(7);
        assertThat(swap.in(status(6, "full", Map.of())).done()).isFalse();
        assertThat(swap.in(status(8, "full", Map.of()))).isEqualTo(new Progress(false, 0.25, 0, 0, ""));
        assertThat(swap.in(status(9, "full", Map.of(5L, "another job failed"))).done())
                .isTrue();
        assertThatThrownBy(() -> swap.in(status(9, "full", Map.of(7L, "a node went down"))))
                .hasMessage("the swap was cancelled: a node went down");
    }

    @Test
    void aSwapOfTransportsIsDoneWhenEveryNodeHasRetiredTheOld() {
        Work work = new PluginWork("transport", "shm", 7);

        assertThat(work.in(chosen("shm", "transport:shm", "transport:udp")).fraction())
                .isEqualTo(0.5);
        assertThat(work.in(chosen("shm", "transport:shm,transport_retiring:udp"))
                        .done())
                .isFalse();
        assertThat(work.in(chosen("shm", "transport:shm", "transport:shm")).done())
                .isTrue();
        assertThatThrownBy(() -> work.in(chosen("shm", "transport:udp,transport_failure:'shm: no memory'")))
                .hasMessage("node n goes on with udp, since it cannot start shm: no memory");
        assertThatThrownBy(() -> work.in(chosen("dpdk", "transport:udp"))).hasMessageContaining("a later swap");
    }

    private static Status.Move move(String phase, int permille, String waitsFor) {
        return new Status.Move(7, "t", 100, 1_000_000, "a", phase, permille, waitsFor);
    }

    private static Status status(long version, String standing, Map<Long, String> failures, Status.Move... moves) {
        return new Status(
                version,
                true,
                "a",
                List.of(new Status.Node("a", true, standing, version, "", "its vote", new JsonObject())),
                List.of(new Status.Tablet("t", 200, version < 7 ? "a" : "b")),
                List.of(moves),
                version < 7 ? List.of() : JOBS,
                version == 8 ? List.of(new Status.Swap(7, 250)) : List.of(),
                failures,
                List.of(),
                new JsonObject());
    }

    /** A status in which a swap has chosen a transport, and whose nodes have these further fields. */
    private static Status chosen(String transport, String... nodes) {
        String list = Stream.of(nodes)
                .map(fields -> "{name:n,state:up,addresses:{}," + fields + "}")
                .collect(Collectors.joining(","));
        return Status.parse("{map_version:7,quorum:true,tables:[],failures:[],recoveries:[],moves:[],jobs:[],swaps:[],"
                + "choices:{transport:" + transport + "},nodes:[" + list + "]}");
    }
}
