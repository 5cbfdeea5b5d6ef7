package io.ramjet.itests.house;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.ramjet.itests.Cli;
import io.ramjet.itests.NodeProcess;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Starting and stopping a node. */
class ServeIT {
    @TempDir
    private Path scratch;

    @Test
    void aNodeStartsQuietlyHoldsItsFolderAndStopsOnSigterm() {
        try (NodeProcess node = NodeProcess.start("name=alpha", "tcp.io=nio")) {
            assertRefusal(
                    NodeProcess.builder().data(node.data()).startExpectingRefusal(), 1, node.data() + " is in use");

            Cli.Result status = Cli.run("status", "--json", "--server", node.server());
            JsonObject json = JsonParser.parseString(status.stdout()).getAsJsonObject();
            JsonObject self = json.getAsJsonArray("nodes").get(0).getAsJsonObject();
            assertThat(Stream.of("name", "state", "transport", "mechanism", "dispatch", "replication", "migration")
                            .map(field -> self.get(field).getAsString()))
                    .containsExactly("alpha", "up", "tcp", "nio", "inline", "scatter", "rocksteady");
            assertThat(json.get("notes").toString()).contains("failover needs three nodes");
            assertThat(self.getAsJsonObject("statistics").keySet()).contains("memory_used_bytes");
            assertThat(json.get("tables")).isEqualTo(JsonParser.parseString("""
                    [{"name": "default", "engine": "log", "durability": "sync", "one_sided_reads": false,
                      "tablets": [{"slots": [0, 16383], "owner": "alpha", "served": true}]}]
                    """));

            assertThat(node.stop()).isZero();
            assertThat(node.output())
                    .isEqualTo(
                            "ramjet ready resp=127.0.0.1:%d native=127.0.0.1:%d consensus=127.0.0.1:%d"
                                    + " peer=127.0.0.1:%d name=alpha%n",
                            node.respPort(), node.nativePort(), node.consensusPort(), node.peerPort());
        }
    }

    @Test
    void aPortInUseIsRefusedBeforeAnyFileIsMade() throws IOException {
        try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getByName("127.0.0.1"))) {
            Cli.Result result = NodeProcess.builder()
                    .data(scratch.resolve("data"))
                    .set("native.port", taken.getLocalPort())
                    .startExpectingRefusal();
            assertRefusal(result, 1, "cannot listen on 127.0.0.1:" + taken.getLocalPort());
            assertThat(scratch).isEmptyDirectory();
        }
    }

    @Test
    void aNewerFormatIsRefusedAndUntouched() throws IOException {
        Path file = Files.writeString(scratch.resolve("node"), "ramjet-node 2\nof the future\n");
        assertRefusal(NodeProcess.builder().data(scratch).startExpectingRefusal(), 1, file + " has format 2");
        assertThat(scratch.toFile().list()).containsExactly("node");
        assertThat(file).hasContent("ramjet-node 2\nof the future\n");
    }

    @ParameterizedTest
    @CsvSource({"durabilty=none, did you mean 'durability'?", "engine=lgo, unknown engine 'lgo'; did you mean 'log'?"})
    void aMisspellingIsAWrongCall(String setting, String message) {
        Cli.Result result =
                NodeProcess.builder().data(scratch).settings(setting).startExpectingRefusal();
        assertRefusal(result, 2, message);
        assertThat(scratch).isEmptyDirectory();
    }

    @Test
    void flagsBeatVariablesWhichBeatTheProfileWhichBeatsTheDefaults() throws IOException {
        Path profile = Files.writeString(scratch.resolve("mine"), "threads = 1\nmemory = 1g\ndurability = none\n");
        Cli.Result result = Cli.run(
                Map.of("RAMJET_THREADS", "2", "RAMJET_MEMORY", "2g"),
                "config",
                "--set",
                "threads=3",
                "--profile",
                profile.toString());
        assertThat(result.stdout().lines()).contains("threads = 3", "memory = 2g", "durability = none", "port = 6379");
    }

    @Test
    void theScriptWorksThroughALinkFromAnyFolderAndEverySettingIsInTheManual() throws IOException {
        ProcessBuilder command = Cli.command(List.of("config", "--profile", "volatile"));
        Path folder = Files.createDirectory(scratch.resolve("with space"));
        Files.createSymbolicLink(
                folder.resolve("first"), Path.of(command.command().getFirst()));
        command.command()
                .set(
                        0,
                        Files.createSymbolicLink(folder.resolve("second"), Path.of("first"))
                                .toString());
        Cli.Result result = Cli.run(command.directory(scratch.toFile()), new byte[0]);

        assertThat(result.stderr()).isEmpty();
        String manual = Files.readString(Cli.ROOT.resolve("docs/configuration.md"));
        assertThat(result.stdout().lines().filter(line -> !line.isEmpty() && !line.startsWith("#")))
                .contains("durability = none")
                .allSatisfy(line -> assertThat(manual).contains("| `" + line.split(" ")[0] + "` |"));
    }

    // The shell makes the name, because this JVM may be in such a locale too.
    @Test
    void aPathNeedNotBeAsciiInTheBareLocale() {
        ProcessBuilder command = Cli.command(List.of()).directory(scratch.toFile());
        String script = "f=$(printf 'caf\\303\\251'); echo \"data = $f\" > $f; exec \"$0\" config --profile $f";
        command.command().addAll(0, List.of("sh", "-c", script));
        command.environment().put("LC_ALL", "C");
        assertThat(Cli.run(command, new byte[0]).stdout()).contains("Set by café:1.", "\ndata = café\n");
    }

    private static void assertRefusal(Cli.Result result, int exitCode, String message) {
        assertThat(result.stderr()).startsWith("ramjet: ").contains(message).hasLineCount(1);
        assertThat(result.stdout()).isEmpty();
        assertThat(result.exitCode()).isEqualTo(exitCode);
    }
}
