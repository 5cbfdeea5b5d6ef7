package io.ramjet.launcher;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.launcher.settings.Setting;
import io.ramjet.launcher.settings.SettingException;
import io.ramjet.launcher.settings.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ClusterPlanTest {
    private static final ClusterPlan.Machine MACHINE = new ClusterPlan.Machine(12L << 30, 8);

    @TempDir
    private Path data;

    @Test
    void oneNodeFoundsAndAllShareHalfOfTheMemory() throws IOException {
        ClusterPlan plan = ClusterPlan.of(3, settings("native.port", "9000"), MACHINE);
        assertThat(plan.first()).extracting(ClusterPlan.Place::name).containsExactly("node1");
        assertThat(plan.joiners().getLast().arguments())
                .containsExactly(
                        "--name=node3",
                        "--data=" + data.resolve("node3"),
                        "--set=port=6381",
                        "--set=native.port=9002",
                        "--set=memory=2048m",
                        "--set=threads=3");
    }

    @Test
    void theFoldersMembersStartTogetherAndNoneIsLeftOut() throws IOException {
        for (String name : List.of("node1", "node2", "node3")) {
            Files.createFile(Files.createDirectory(data.resolve(name)).resolve("members"));
        }
        ClusterPlan plan = ClusterPlan.of(4, settings("memory", "1g"), MACHINE);
        assertThat(plan.first()).hasSize(3);
        assertThat(plan.joiners().getFirst().arguments())
                .contains("--name=node4")
                .noneMatch(it -> it.contains("memory="));
        assertThatThrownBy(() -> ClusterPlan.of(2, settings("memory", "1g"), MACHINE))
                .hasMessageContaining("give --nodes 3");
    }

    @ParameterizedTest
    @CsvSource({
        "0, port, 6379, --nodes cannot be 0",
        "17, port, 6379, from 1 to 16",
        "3, port, 0, other than 0",
        "3, port, 65534, puts node3 past 65535",
        "3, name, mine, sets name itself",
        "3, join, host:1, sets join itself"
    })
    void whatCannotBeIsAWrongCall(int nodes, String key, String value, String message) {
        assertThatThrownBy(() -> ClusterPlan.of(nodes, settings(key, value), MACHINE))
                .isInstanceOf(SettingException.class)
                .hasMessageContaining(message);
    }

    private Settings settings(String key, String value) throws IOException {
        Settings settings = new Settings(Stream.of(
                        "name",
                        "join",
                        "data",
                        "port",
                        "native.port",
                        "consensus.port",
                        "peer.port",
                        "memory",
                        "threads")
                .map(it -> new Setting(it, "", Setting.Kind.TEXT, null, 0, 0, List.of(), List.of()))
                .toList());
        settings.set("data", data.toString(), "test");
        settings.set("port", "6379", "test");
        settings.set(key, value, "test");
        return settings;
    }
}
