package io.ramjet.itests.client;

import static io.ramjet.api.ErrorCode.INVALID_ARGUMENT;
import static io.ramjet.api.ErrorCode.NO_SUCH_TABLE;
import static io.ramjet.api.ErrorCode.TABLE_EXISTS;
import static io.ramjet.itests.client.Failures.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.api.Durability;
import io.ramjet.api.Ramjet;
import io.ramjet.api.Table;
import io.ramjet.api.TableInfo;
import io.ramjet.api.TableOptions;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Creating, listing, changing and dropping tables. */
class TablesIT {
    @RegisterExtension
    private static final SharedNode NODE = new SharedNode();

    private final Ramjet client = NODE.client();

    @Test
    void aTableHasItsOwnRecordsAndDurability() {
        Table other = NODE.newTable();
        Table cache = client.createTable("cache", TableOptions.defaults().withDurability(Durability.NONE));
        cache.write("key", "value");
        assertThat(other.read("key")).isEmpty();
        assertThat(info(other.name()).durability()).isEqualTo(Durability.SYNC);
        assertThat(info("cache"))
                .returns("log", TableInfo::engine)
                .returns(Durability.NONE, TableInfo::durability)
                .returns(1L, TableInfo::records)
                .returns(8L, TableInfo::payloadBytes);

        client.setDurability("cache", Durability.BUFFERED);
        assertThat(info("cache").durability()).isEqualTo(Durability.BUFFERED);

        client.dropTable("cache");
        assertThat(client.tables()).extracting(TableInfo::name).isSorted().doesNotContain("cache");
        assertFails(NO_SUCH_TABLE, "'cache'", () -> cache.read("key"));
    }

    @Test
    void whatCannotBeIsRefusedByName() {
        assertFails(TABLE_EXISTS, "default", () -> client.createTable("default"));
        assertFails(INVALID_ARGUMENT, "default", () -> client.dropTable("default"));
        assertFails(INVALID_ARGUMENT, "two words", () -> client.createTable("two words"));
        assertFails(
                INVALID_ARGUMENT,
                "lgo",
                () -> client.createTable("x", TableOptions.defaults().withEngine("lgo")));
        assertFails(NO_SUCH_TABLE, "'x'", () -> client.dropTable("x"));
        assertFails(NO_SUCH_TABLE, "'x'", () -> client.setDurability("x", Durability.NONE));
        assertFails(NO_SUCH_TABLE, "'x'", () -> client.table("x").write("k", "v"));
    }

    @Test
    void aHandleFollowsItsNameToANewTableAndKeepsItsCallsInOrder() {
        Table table = NODE.newTable();
        table.write("n", "1000");
        client.dropTable(table.name());
        client.createTable(table.name());

        List<CompletableFuture<Long>> sums = Stream.generate(() -> table.async().increment("n", 1))
                .limit(2000)
                .toList();
        assertThat(sums.stream().map(CompletableFuture::join).toList())
                .isEqualTo(LongStream.rangeClosed(1, 2000).boxed().toList());
    }

    private TableInfo info(String name) {
        return client.tables().stream()
                .filter(table -> table.name().equals(name))
                .findFirst()
                .orElseThrow();
    }
}
