package io.ramjet.consensus.ratis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.api.Durability;
import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.coordinator.ClusterState;
import io.ramjet.coordinator.Command;
import io.ramjet.coordinator.Consensus;
import io.ramjet.coordinator.Transitions;
import io.ramjet.spi.store.Subscription;
import io.ramjet.spi.transport.Locator;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RatisConsensusTest {
    private static final Locator ANY_PORT = new Locator("tcp", "127.0.0.1", 0);

    /** A folder with a snapshot, closed segments and an open one, which each test copies. */
    @TempDir
    private static Path used;

    private static ClusterState committed;

    private ReplicaFolder folder;

    @BeforeAll
    static void useAFolder() throws IOException {
        for (int run = 0; run < 2; run++) {
            try (Consensus consensus = start(new ReplicaFolder(used.resolve("c")))) {
                consensus.submit(new Command.Found(1, 2)).join();
                consensus
                        .submit(new Command.Enlist("n", 1, 0, 1, new ClusterState.Profile("d", 1, Map.of(), Map.of())))
                        .join();
                for (int i = 0; i < (run == 0 ? 5 * RatisSettings.ENTRIES_PER_SNAPSHOT + 20 : 3); i++) {
                    consensus.submit(new Command.GrantVersions(1)).join();
                }
                committed = consensus.submit(create("t" + run)).join();
            }
        }
    }

    @BeforeEach
    void copyIt(@TempDir Path scratch) throws IOException {
        folder = new ReplicaFolder(scratch.resolve("coordinator"));
        Path source = used.resolve("c");
        try (Stream<Path> paths = Files.walk(source)) {
            for (Path path : paths.toList()) {
                Files.copy(path, folder.root().resolve(source.relativize(path).toString()));
            }
        }
    }

    @Test
    void watchersSeeEachStateInOrderBeforeItsCommandCompletes() throws IOException {
        try (Consensus consensus = start(folder)) {
            assertThat(consensus.state()).isEqualTo(committed);
            List<ClusterState> seen = new CopyOnWriteArrayList<>();
            Subscription watch = consensus.watch(seen::add);
            ClusterState first = consensus.submit(create("a")).join();
            assertThat(seen).containsExactly(committed, first);
            assertThatThrownBy(consensus.submit(create("a"))::join)
                    .cause()
                    .isInstanceOfSatisfying(
                            RamjetException.class, e -> assertThat(e.code()).isEqualTo(ErrorCode.TABLE_EXISTS));
            watch.close();
            consensus.submit(create("b")).join();
            assertThat(seen).containsExactly(committed, first);
        }
    }

    @Test
    void theLogIsPurgedBehindOneSnapshot() throws IOException {
        assertThat(Segment.readAll(folder.log()).getFirst().firstIndex()).isPositive();
        assertThat(folder.snapshots().toFile().list()).hasSize(1);
    }

    @Test
    void everyDamagedFileIsRefusedByNameAndLeftAlone() throws IOException {
        for (Path file : files()) {
            byte[] whole = Files.readAllBytes(file);
            byte[] zeroed = whole.clone();
            Arrays.fill(zeroed, whole.length / 8, whole.length, (byte) 0);
            for (byte[] damaged : List.of(new byte[0], Arrays.copyOf(whole, 12), zeroed)) {
                Files.write(file, damaged);
                assertThatThrownBy(() -> start(folder).close(), "%s", file).hasMessageContaining(file.toString());
                assertThat(file).hasBinaryContent(damaged);
            }
            Files.write(file, whole);
        }
    }

    @Test
    void everyMissingFileIsRefusedUnlessNothingIsLost() throws IOException {
        Snapshot snapshot = Snapshot.readNewest(folder.snapshots());
        List<Path> needed = new ArrayList<>(files());
        needed.remove(folder.log().resolve("raft-meta.conf"));
        Segment.readAll(folder.log()).stream()
                .filter(segment -> segment.nextIndex() <= snapshot.index() + 1)
                .forEach(segment -> needed.remove(segment.file()));
        assertThat(needed).hasSizeGreaterThanOrEqualTo(5);
        for (Path file : needed) {
            byte[] whole = Files.readAllBytes(file);
            Files.delete(file);
            assertThatThrownBy(() -> start(folder).close(), "%s", file)
                    .hasMessageContaining(file.getParent().toString())
                    .hasMessageContaining("is missing");
            Files.write(file, whole);
        }
    }

    @Test
    void aLogThatLostItsLastCommandIsRefused() throws IOException {
        Segment last = Segment.readAll(folder.log()).getLast();
        last.cutAt(last.nextIndex() - 1);
        assertThatThrownBy(() -> start(folder).close()).hasMessageContaining(last.file() + " is damaged or cut short");
    }

    @Test
    void aTornTailIsCut() throws IOException {
        Segment last = Segment.readAll(folder.log()).getLast();
        last.cutAt(last.nextIndex());
        byte[] torn = new byte[200];
        Arrays.fill(torn, 0, 20, (byte) 60);
        Files.write(last.file(), torn, StandardOpenOption.APPEND);
        try (Consensus consensus = start(folder)) {
            assertThat(consensus.state()).isEqualTo(committed);
        }
    }

    @Test
    void aRevokedCommandNeverTakesEffect() throws IOException {
        long before = CommitMark.read(folder.mark()).index() - 1;
        CommitMark.read(folder.mark()).advance(before);
        LogAudit.revokeAfter(folder, before);
        try (Consensus consensus = start(folder)) {
            assertThat(consensus.state().tables())
                    .containsExactly(committed.tables().getFirst());
        }
    }

    @Test
    void aFirstStartThatWasCutShortBeginsAgain(@TempDir Path scratch) throws IOException {
        ReplicaFolder fresh = new ReplicaFolder(scratch.resolve("coordinator"));
        fresh.createIfAbsent("n", true);
        Files.createDirectories(fresh.log());
        Files.writeString(fresh.log().resolve("raft-meta"), "");
        Files.writeString(fresh.log().resolve("log_inprogress_0"), "Raf");
        Consensus consensus = start(fresh);
        try (consensus) {
            assertThat(consensus.submit(new Command.Found(3, 4)).join().clusterId())
                    .isEqualTo(3);
        }
        assertThatThrownBy(consensus.submit(
                        new Command.Enlist("n", 1, 0, 1, new ClusterState.Profile("d", 1, Map.of(), Map.of())))::join)
                .hasMessageContaining("stopping");
    }

    @Test
    void aPortInUseIsAnErrorAndNotAnExit() throws IOException {
        try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            Locator address = new Locator("tcp", "127.0.0.1", taken.getLocalPort());
            assertThatThrownBy(() ->
                            RatisConsensus.start("n", folder, address, true).close())
                    .hasMessageContaining("cannot listen on " + address.address());
        }
    }

    @Test
    void theOnlyVoterLeadsAtOnceAndNeedsNobodyToConfirmIt() throws IOException {
        try (Consensus consensus = start(folder)) {
            assertThat(consensus.leaderTerm()).isEqualTo(3);
            assertThat(consensus.confirmLead()).isCompletedWithValue(3L);
            assertThat(consensus.voters()).containsOnlyKeys("n");
        }
    }

    @Test
    void aFolderThatWasMadeToJoinNeverFoundsAGroup(@TempDir Path scratch) throws IOException {
        ReplicaFolder fresh = new ReplicaFolder(scratch.resolve("coordinator"));
        for (boolean founder : List.of(false, true)) {
            try (Consensus consensus = RatisConsensus.start("n", fresh, ANY_PORT, founder)) {
                assertThat(consensus.leaderTerm()).isZero();
                assertThat(consensus.voters()).isEmpty();
                assertThat(Group.failure(consensus.submit(create("a")))).isEqualTo(ErrorCode.UNAVAILABLE);
            }
        }
    }

    @Test
    void anotherNodesFolderIsRefused() {
        assertThatThrownBy(() ->
                        RatisConsensus.start("other", folder, ANY_PORT, true).close())
                .hasMessageContaining(folder.mark() + " belongs to another node");
    }

    @Test
    void aTruncationThatWasCutShortIsFinished() throws IOException {
        Segment last = Segment.readAll(folder.log()).getLast();
        last.cutAt(last.nextIndex());
        Files.move(last.file(), folder.log().resolve("log_" + last.firstIndex() + "-" + (last.nextIndex() + 5)));
        for (int start = 0; start < 2; start++) {
            try (Consensus consensus = start(folder)) {
                assertThat(consensus.state()).isEqualTo(committed);
            }
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 2, 3})
    void aSnapshotThatWasComingInIsTakenWhereverTheCrashCame(int stepsDone) throws IOException {
        ClusterState later = Transitions.apply(committed, create("later"));
        Snapshot old = Snapshot.readNewest(folder.snapshots());
        new Snapshot(2, 10_000, old.voters(), later).install(folder);
        if (stepsDone >= 1) {
            Files.delete(Segment.readAll(folder.log()).getFirst().file());
        }
        if (stepsDone >= 2) {
            folder.discardLog();
        }
        if (stepsDone >= 3) {
            Snapshot.finishInstalling(folder);
        }
        try (Consensus consensus = start(folder)) {
            assertThat(consensus.state()).isEqualTo(later);
        }
        assertThat(folder.incoming()).doesNotExist();
    }

    private List<Path> files() throws IOException {
        try (Stream<Path> paths = Files.walk(folder.root())) {
            return paths.filter(Files::isRegularFile)
                    .filter(file -> !file.endsWith("in_use.lock"))
                    .toList();
        }
    }

    private static Consensus start(ReplicaFolder folder) throws IOException {
        return RatisConsensus.start("n", folder, ANY_PORT, true);
    }

    private static Command create(String table) {
        return new Command.CreateTable(table, "log", Durability.SYNC);
    }
}
