package io.ramjet.itests.client;

import static io.ramjet.itests.client.Failures.assertExits;
import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.api.StoredRecord;
import io.ramjet.api.Table;
import io.ramjet.itests.Cli;
import io.ramjet.itests.FreePorts;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The commands that talk to a node: what they print, and how they exit. */
class CommandsIT {
    @RegisterExtension
    private static final SharedNode NODE = new SharedNode();

    private final Table table = NODE.newTable();

    @Test
    void aRecordIsPutGotAndDeleted() {
        Instant before = Instant.now();
        assertThat(output(onTable("put", "--ttl", "2h", "--", "-k", "@two words")))
                .isEmpty();
        assertThat(table.read("-k").flatMap(StoredRecord::expiry).orElseThrow())
                .isBetween(before.plus(Duration.ofMinutes(119)), Instant.now().plus(Duration.ofHours(2)));
        assertExits(1, "the key '-k' exists", onTable("put", "--if-absent", "--", "-k", "other"));
        assertThat(output(onTable("get", "--", "-k"))).isEqualTo("@two words");
        assertThat(output(onTable("delete", "--", "-k"))).isEmpty();
        assertExits(1, "there is no key '-k'", onTable("get", "--", "-k"));
        assertExits(1, "there is no key '-k'", onTable("delete", "--", "-k"));
    }

    @Test
    void aFileGoesInAndComesOutByteForByte() {
        byte[] file = new byte[300_000];
        new Random(1).nextBytes(file);
        output(Cli.run(command("put", "--table", table.name(), "file", "--stdin"), file));
        assertThat(onTable("get", "file").stdoutBytes()).isEqualTo(file);
    }

    @Test
    void aScanPrintsOneEscapedLineForEachRecord() {
        table.write("a1", "naïve\ttab\nline");
        table.write(new byte[] {'a', (byte) 0xff}, new byte[] {0x1b, '\\'});
        table.write("b", "v");
        assertThat(output(onTable("scan")).lines())
                .containsExactlyInAnyOrder("a1\tnaïve\\ttab\\nline", "a\\xff\t\\x1b\\\\", "b\tv");
        assertThat(output(onTable("scan", "--prefix", "a", "--keys", "--limit", "1")))
                .isIn("a1\n", "a\\xff\n");
    }

    @Test
    void aTableIsCreatedSetListedAndDropped() {
        output(run("table", "create", "orders", "--durability", "none"));
        assertExits(1, "orders", run("table", "create", "orders"));
        NODE.client().table("orders").write("key", "value");
        output(run("table", "set", "orders", "--durability", "buffered"));
        assertThat(output(run("table", "list", "orders"))).isEqualTo("""
                TABLE   ENGINE  DURABILITY  RECORDS  BYTES  ONE-SIDED
                orders  log     buffered    1        8      off
                """);
        output(run("table", "drop", "orders"));
        assertExits(1, "there is no table 'orders'", run("get", "--table", "orders", "key"));
    }

    @Test
    void statusFitsATerminal() {
        String status = output(onTable("status"));
        assertThat(status)
                .containsPattern("\nnode-\\p{XDigit}{6} +up ")
                .containsPattern("\n" + table.name() + " +log +sync +0-16383 on node-")
                .containsPattern("\nmemory_limit_bytes +536870912\n")
                .doesNotContain("default");
        assertThat(status.lines()).allMatch(line -> line.length() <= 120);
    }

    @Test
    void aWrongCallIsExitTwoAndNoNodeIsExitOne() {
        assertExits(2, "give either a VALUE or --stdin", run("put", "k"));
        assertExits(2, "did you mean '--table'?", run("get", "k", "--tabel", "x"));
        assertExits(2, "HOST:PORT", Cli.run("get", "k", "--server", "7379"));
        String nobody = "127.0.0.1:" + FreePorts.next();
        assertExits(1, "no node answers at " + nobody, Cli.run("status", "--server", nobody));
    }

    private Cli.Result onTable(String name, String... args) {
        ProcessBuilder command = command(name, args);
        command.command().addAll(2, List.of("--table", table.name()));
        return Cli.run(command, new byte[0]);
    }

    private static Cli.Result run(String name, String... args) {
        return Cli.run(command(name, args), new byte[0]);
    }

    private static ProcessBuilder command(String name, String... args) {
        List<String> words =
                new ArrayList<>(List.of(name, "--server", NODE.process().server()));
        words.addAll(List.of(args));
        return Cli.command(words);
    }

    private static String output(Cli.Result result) {
        assertThat(result.stderr()).isEmpty();
        assertThat(result.exitCode()).isZero();
        return result.stdout();
    }
}
