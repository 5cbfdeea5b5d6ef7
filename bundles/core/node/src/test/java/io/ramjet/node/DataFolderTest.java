package io.ramjet.node;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.api.Durability;
import io.ramjet.coordinator.ClusterState;
import io.ramjet.coordinator.Command;
import io.ramjet.coordinator.Transitions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DataFolderTest {
    /** As the first release wrote it. */
    private static final String FORMAT_ONE =
            "ramjet-node 1\nname alpha\nfolder 0000000000000007\ncluster 00000000000000ff\ncrc32c 04d5e580\n";

    @TempDir
    private Path root;

    @Test
    void aNewFolderGetsANameAndKeepsIt() throws IOException {
        Path nested = root.resolve("a/b");
        String name;
        try (DataFolder folder = DataFolder.open(nested, null)) {
            name = folder.name();
        }
        try (DataFolder folder = DataFolder.open(nested, null)) {
            assertThat(folder.name()).isEqualTo(name).startsWith("node-");
        }
        assertThatThrownBy(() -> DataFolder.open(nested, "other")).hasMessageContaining("belongs to node '" + name);
    }

    @Test
    void formatOneOpensAndKnowsItsCluster() throws IOException {
        Files.writeString(root.resolve("node"), FORMAT_ONE);
        Files.createDirectory(root.resolve("coordinator"));
        try (DataFolder folder = DataFolder.open(root, "alpha")) {
            assertThat(folder.id()).isEqualTo(7);
            folder.requireCluster(folder.coordinator(), 255);
            assertThatThrownBy(() -> folder.requireCluster(folder.coordinator(), 1))
                    .hasMessageContaining("another cluster");
        }
    }

    @Test
    void otherFilesAreLeftAlone() throws IOException {
        Path notes = Files.writeString(root.resolve("notes.txt"), "mine");
        DataFolder.open(root, null).close();
        assertThat(notes).hasContent("mine");
    }

    @ParameterizedTest
    @CsvSource({
        "node, ramjet-node 2|, has format 2",
        "node, #!/bin/sh, is damaged or is not Ramjet's",
        "node, ramjet-node 1|name alphA|folder 0000000000000007|cluster 00000000000000ff|crc32c 04d5e580|,"
                + " node is damaged",
        "node, ramjet-node 1|name alpha|folder 0000000000000007|cluster 00000000000000ff|crc32c 04d5e580|,"
                + " coordinator is missing",
        "journal, x, node is missing",
        "coordinator, x, node is missing"
    })
    void aFolderThatIsRefusedIsUntouched(String file, String lines, String message) throws IOException {
        Files.writeString(root.resolve(file), lines.replace('|', '\n'));
        assertThatThrownBy(() -> DataFolder.open(root, null))
                .hasMessageContaining(root.toString())
                .hasMessageContaining(message);
        assertThat(root.toFile().list()).containsExactly(file);
        assertThat(Files.readString(root.resolve(file))).isEqualTo(lines.replace('|', '\n'));
    }

    @Test
    void aFileIsNoFolder() throws IOException {
        Path file = Files.writeString(root.resolve("file"), "mine");
        assertThatThrownBy(() -> DataFolder.open(file, null)).hasMessageContaining(file + " is in the way");
    }

    @Test
    void theMembersAreKeptAndTheirDamageIsNamed() throws IOException {
        ClusterState state = Transitions.apply(ClusterState.EMPTY, new Command.Found(255, 1));
        try (DataFolder folder = DataFolder.open(root, null)) {
            assertThat(folder.isNew()).isTrue();
            folder.keep(state);
        }
        try (DataFolder folder = DataFolder.open(root, null)) {
            assertThat(folder.known()).isEqualTo(state);
            assertThat(folder.clusterId()).isEqualTo(255);
        }
        Files.writeString(root.resolve("members"), "not a state at all");
        assertThatThrownBy(() -> DataFolder.open(root, null)).hasMessageContaining("members is damaged; remove it");
    }

    @Test
    void aRefusedJoinKeepsTheNameWithWhichADurableEngineHasMarkedItsFiles() throws IOException {
        ClusterState.Profile profile = new ClusterState.Profile("rack", 1, Map.of(), Map.of());
        ClusterState state = Transitions.apply(ClusterState.EMPTY, new Command.Found(7, 1));
        state = Transitions.apply(state, new Command.Enlist("seed", 1, 0, 5, profile));
        state = Transitions.apply(state, new Command.CreateTable("t", "metradb", Durability.NONE, true, false));
        String name;
        try (DataFolder folder = DataFolder.open(root, null)) {
            name = folder.name();
            folder.keep(state);
            folder.noteCluster(state.clusterId());
            folder.discardOnClose(true);
        }

        try (DataFolder again = DataFolder.open(root, null)) {
            assertThat(again.name()).isEqualTo(name);
            assertThat(again.isNew()).isTrue();
        }
    }

    @Test
    void onlyWhatOpeningMadeIsDiscarded() throws IOException {
        Files.writeString(root.resolve("notes.txt"), "mine");
        for (Path fresh : List.of(root, root.resolve("a/b"))) {
            try (DataFolder folder = DataFolder.open(fresh, null)) {
                Files.createDirectories(folder.journals().resolve("0000000000000001"));
                folder.discardOnClose(true);
            }
            assertThat(root.toFile().list()).containsExactly("notes.txt");
        }
        DataFolder.open(root, null).close();
        try (DataFolder used = DataFolder.open(root, null)) {
            used.discardOnClose(true);
        }
        assertThat(root.resolve("node")).exists();
    }
}
