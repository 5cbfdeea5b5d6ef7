package io.ramjet.node;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DataFolderTest {
    /** As the first release wrote it. */
    private static final String FORMAT_ONE = "ramjet-node 1\nname alpha\ncluster 00000000000000ff\ncrc32c 1b434a07\n";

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
            folder.requireCluster(255);
            assertThatThrownBy(() -> folder.requireCluster(0)).hasMessageContaining("another cluster");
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
        "node, ramjet-node 1|name alphA|cluster 00000000000000ff|crc32c 1b434a07|, node is damaged",
        "node, ramjet-node 1|name alpha|cluster 00000000000000ff|crc32c 1b434a07|, coordinator is missing",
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
}
