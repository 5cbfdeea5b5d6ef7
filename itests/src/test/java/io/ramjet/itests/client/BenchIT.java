package io.ramjet.itests.client;

import static io.ramjet.itests.client.Failures.assertExits;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.ramjet.api.Table;
import io.ramjet.api.TableInfo;
import io.ramjet.itests.Cli;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** {@code ramjet bench} against a node. No test depends on how fast either is. */
class BenchIT {
    @RegisterExtension
    private static final SharedNode NODE = new SharedNode();

    @ParameterizedTest
    @CsvSource({
        "a, uniform, '', 0.5, update",
        "b, zipf, --rate 1000, 0.95, update",
        "f, zipf, --clients 2 --at-most-once, 0.5, read-modify-write"
    })
    void eachMixHasItsShareOfReads(String mix, String distribution, String loop, double readShare, String other) {
        JsonObject result =
                json("--durability none --workload " + mix + " --distribution " + distribution + " " + loop);
        JsonObject latencies = result.getAsJsonObject("latency_us");
        assertThat(latencies.keySet()).containsExactly("read", other);
        double operations = result.get("operations").getAsDouble();
        double sixDeviations = 6 * Math.sqrt(readShare * (1 - readShare) / operations);
        assertThat(latencies.getAsJsonObject("read").get("count").getAsDouble() / operations)
                .isCloseTo(readShare, within(sixDeviations));
        assertThat(Stream.of("p50", "p90", "p99", "p99.9", "p99.99", "max")
                        .map(name -> latencies.getAsJsonObject(other).get(name).getAsDouble()))
                .isSorted()
                .allMatch(micros -> micros > 0);
        assertThat(NODE.client().tables()).extracting(TableInfo::name).noneMatch(name -> name.startsWith("bench-"));
    }

    @Test
    void anOpenLoopOfMixCStartsExactlyItsRateAndLeavesANamedTableLoaded() {
        Table table = NODE.newTable();
        JsonObject result = json("--workload c --distribution uniform --rate 500 --clients 2 --table " + table.name());
        assertThat(result.get("operations").getAsInt()).isEqualTo(250);
        assertThat(result.getAsJsonObject("latency_us").keySet()).containsExactly("read");
        assertThat(table.scan()).hasSize(200).allMatch(it -> it.key().length == 16 && it.value().length == 100);
    }

    @Test
    void failedOperationsAreCountedAndFailTheRun() {
        Cli.Result result =
                bench("--workload c --no-load --table " + NODE.newTable().name());
        assertExits(1, "is missing; load the table first", result);
        assertThat(result.stdout()).contains("workload C, zipf over 200 records", "closed loop", "\n0 operations in");
        assertExits(2, "--workload must be one of [a, b, c, f]", bench("--workload d"));
    }

    private static JsonObject json(String options) {
        Cli.Result result = bench("--json " + options);
        assertThat(result.stderr()).isEmpty();
        assertThat(result.exitCode()).isZero();
        return JsonParser.parseString(result.stdout()).getAsJsonObject();
    }

    private static Cli.Result bench(String options) {
        String call = "bench --records 200 --warmup 0 --duration 500ms --server "
                + NODE.process().server();
        return Cli.run(Map.of("RAMJET_JAVA_OPTS", "-XX:TieredStopAtLevel=1"), (call + " " + options).split(" +"));
    }
}
