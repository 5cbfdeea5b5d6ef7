package io.ramjet.protocol.resp;

import static io.ramjet.protocol.resp.RespSessionTest.array;
import static io.ramjet.protocol.resp.RespSessionTest.bulk;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.Limits;
import io.ramjet.api.RamjetException;
import io.ramjet.protocol.resp.cluster.Backlog;
import io.ramjet.protocol.resp.command.Routing;
import io.ramjet.protocol.resp.command.Server;
import io.ramjet.protocol.resp.wire.Ascii;
import io.ramjet.spi.store.Outcome;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The client is on node a. Key {@code here} is on a, {@code B} and {@code B2} are on b, and {@code C} is on c. */
class ForwardingTest {
    private static final String OK = "+OK\r\n";

    @AutoClose
    private final FakeCluster cluster = new FakeCluster(Routing.FORWARD, Backlog.MAX_BYTES);

    private final FakeConnection connection = cluster.connect("a");

    @BeforeEach
    void placeKeys() {
        Map.of("here", "a", "B", "b", "B2", "b", "C", "c").forEach(cluster::give);
    }

    @Test
    void aMixedPipelineIsAnsweredInOrderInAFewRoundTrips() {
        StringBuilder input = new StringBuilder();
        StringBuilder expected = new StringBuilder();
        for (int i = 0; i < 500; i++) {
            input.append("SET k" + i + " " + i + "\nINCR k" + i + "\nGET k" + i + "\nPING\n");
            expected.append(OK + ":" + (i + 1) + "\r\n" + bulk("" + (i + 1)) + "+PONG\r\n");
        }
        assertThat(converse(input.toString())).isEqualTo(expected.toString());
        assertThat(cluster.roundTrips).isBetween(4, 7);
    }

    @Test
    void aLocalReplyBehindAForwardedOneIsKeptBackInASuspendedBatch() {
        assertThat(connection.receive("SET here 1\nGET B\nINCR here\n")).isEqualTo(OK);
        assertThat(connection.unconsumed).isEmpty();
        assertThat(connection.suspension.toCompletableFuture()).isNotDone();
        cluster.deliver();
        assertThat(connection.receive("")).isEqualTo("$-1\r\n:2\r\n");
    }

    @Test
    void aKeyThatArrivesHereStaysBehindItsForwardedCommands() {
        cluster.node("a").store().afterPut = () -> cluster.give(0, Limits.SLOTS - 1, "a");
        assertThat(converse("SET B 1\nSET here x\nINCR B\nGET B\nMGET here B\n"))
                .isEqualTo(OK + OK + ":2\r\n" + bulk("2") + array("x", "2"));
    }

    @Test
    void commandsOverSeveralSlotsKeepTheirPlaceAmongThoseOnTheirKeys() {
        for (String keys : List.of("B 2 B2 2", "B2 2 B 2")) {
            assertThat(converse("SET B 1\nSET B2 1\nMSET " + keys + "\nINCR B\nINCR B2\nMGET B B2\nDEL B\nDEL B2\n"))
                    .isEqualTo(OK.repeat(3) + ":3\r\n:3\r\n" + array("3", "3") + ":1\r\n:1\r\n");
        }
    }

    @Test
    void aReadThatAWriteFollowsIsSentExactlyOnceSoThatARetryCannotSeeTheWrite() {
        connection.receive("GET B\nGET C\nSET B 1\nGET B\n");
        assertThat(cluster.waiting).map(FakeCluster.Request::mutates).containsExactly(true, false, true, false);
    }

    @Test
    void aChangeOfStateWaitsAndThenGoesWithEachRequest() {
        assertThat(connection.receive("GET B\nSELECT 5\nGET B\nMOVE B 5\n")).isEmpty();
        assertThat(cluster.waiting).map(FakeCluster.Request::table).containsExactly("default");
        cluster.deliver();
        assertThat(connection.receive("")).isEqualTo("$-1\r\n" + OK);
        assertThat(cluster.waiting).map(FakeCluster.Request::table).containsExactly("db5");
        cluster.deliver();
        assertThat(connection.receive("")).endsWith("objects are the same\r\n");
        assertThat(converse("HELLO 3\nGET B\nMGET B here\n")).endsWith("*0\r\n_\r\n*2\r\n_\r\n_\r\n");
    }

    @Test
    void mutedRepliesAreDropped() {
        assertThat(converse("CLIENT REPLY SKIP\nINCR B\nINCR B\nCLIENT REPLY OFF\nINCR B\nCLIENT REPLY ON\nGET B\n"))
                .isEqualTo(":2\r\n" + OK + bulk("3"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"QUIT\n", "*x\r\n"})
    void aConnectionClosesOnlyAfterItsForwardedReplies(String end) {
        assertThat(connection.receive("INCR B\n" + end + "INCR B\n")).isEmpty();
        assertThat(connection.closed).isFalse();
        cluster.deliver();
        assertThat(connection.receive("")).matches(":1\r\n[^\n]+\n");
        assertThat(connection.closed).isTrue();
        assertThat(cluster.waiting).isEmpty();
    }

    @Test
    void aPendingLocalCommandWaitsForBothItsObstacleAndTheRound() {
        FakeStore store = cluster.node("a").store();
        store.obstacles.add(Outcome.PENDING);
        assertThat(connection.receive("INCR B\nINCR here\n")).isEmpty();
        cluster.deliver();
        assertThat(connection.suspension.toCompletableFuture()).isNotDone();
        store.pending.complete(null);
        assertThat(connection.suspension.toCompletableFuture()).isDone();
        assertThat(connection.receive("")).isEqualTo(":1\r\n:1\r\n");
    }

    @ParameterizedTest
    @CsvSource({
        "INCR B, UNAVAILABLE, CLUSTERDOWN not applied",
        "INCR B, OUTCOME_UNKNOWN, ERR outcome unknown",
        "GET B, OUTCOME_UNKNOWN, CLUSTERDOWN not applied",
        "MGET B C, UNAVAILABLE, CLUSTERDOWN not applied",
        "INCR B, NO_SUCH_TABLE, TRYAGAIN not applied",
        "DBSIZE, UNAVAILABLE, CLUSTERDOWN not applied",
        "KEYS *, UNAVAILABLE, CLUSTERDOWN not applied"
    })
    void aFailureSaysWhetherTheCommandMayHaveRun(String request, ErrorCode code, String start) {
        connection.receive(request + "\nPING\n");
        cluster.waiting.forEach(each -> each.reply().completeExceptionally(new RamjetException(code, "too late")));
        assertThat(connection.receive("")).isEqualTo("-" + start + ": too late\r\n+PONG\r\n");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "MSET here 2 B 2",
                "MSET B 2 here 2",
                "DEL B C",
                "RENAME B C",
                "COPY here B REPLACE",
                "BITOP NOT B C",
                "SORT B2 STORE C"
            })
    void aWriteThatSpansOwnersChangesNothing(String request) {
        converse("SET here 1\nSET B 1\nSET C 1\n");
        assertThat(converse(request + "\n")).startsWith("-CROSSSLOT");
        assertThat(converse("MGET here B C\n")).isEqualTo(array("1", "1", "1"));
    }

    @Test
    void aWriteWhoseKeysComeApartOnItsWayChangesNothing() {
        connection.receive("MSET B 1 B2 1\n");
        cluster.give("B2", "c");
        cluster.deliver();
        assertThat(connection.receive("")).startsWith("-CROSSSLOT");
        assertThat(cluster.records).isEmpty();
    }

    @Test
    void readsAreSplitByOwnerAndAgainWhenTheirKeysComeApart() {
        converse("SET here 1\nSET B 2\nSET B2 3\nSET C 4\n");
        assertThat(converse("EXISTS B here absent C B\nTOUCH C here\n")).isEqualTo(":4\r\n:2\r\n");
        connection.receive("MGET C B here B2 B\n");
        assertThat(cluster.waiting).hasSize(3);
        cluster.give("B2", "a");
        cluster.deliver();
        assertThat(connection.receive("")).isEqualTo(array("4", "2", "1", "3", "2"));
    }

    @Test
    void dbsizeCountsATabletThatIsSplitOnItsWay() {
        IntStream.range(0, 300).forEach(i -> cluster.node("a").store().add("k" + i, ""));
        connection.receive("DBSIZE\n");
        cluster.give(7000, 8000, "c");
        cluster.deliver();
        assertThat(connection.receive("")).isEqualTo(":300\r\n");
    }

    @Test
    void aScanReturnsEachKeyOnceWhileOwnersChange() {
        IntStream.range(0, 300).forEach(i -> cluster.node("a").store().add("k" + i, ""));
        Random random = new Random(1);
        List<String> found = new ArrayList<>();
        String cursor = "0";
        do {
            List<String> lines =
                    converse("SCAN " + cursor + " MATCH k* COUNT 20\n").lines().toList();
            cursor = lines.get(2);
            lines.stream().filter(line -> line.startsWith("k")).forEach(found::add);
            int first = random.nextInt(Limits.SLOTS - 2000);
            cluster.give(first, first + 2000, List.of("a", "b", "c").get(random.nextInt(3)));
        } while (!cursor.equals("0"));
        assertThat(found).containsExactlyInAnyOrderElementsOf(cluster.records.keySet());
    }

    @Test
    void keysOfOtherNodesAreListedCountedAndDrawn() {
        assertThat(converse("RANDOMKEY\nSCAN 0\n")).isEqualTo("$-1\r\n*2\r\n" + bulk("0") + "*0\r\n");
        converse("SET B 1\nSET {B}x 1\nSET C 1\n");
        int slot = FakeTable.slotOf("B");
        assertThat(converse("KEYS C\nCLUSTER COUNTKEYSINSLOT " + slot + "\n")).isEqualTo(array("C") + ":2\r\n");
        assertThat(converse("CLUSTER GETKEYSINSLOT " + slot + " 9\n")).isEqualTo(array("B", "{B}x"));
        assertThat(converse("CLUSTER GETKEYSINSLOT " + slot + " 1\n")).isEqualTo(array("B"));
        assertThat(converse("RANDOMKEY\n".repeat(100)).lines().filter(line -> !line.startsWith("$")))
                .containsOnly("B", "{B}x", "C");
    }

    @Test
    void infoAddsUpTheOwnersAndSaysWhatItLeavesOut() {
        converse("SET here 1\nSET B 1\nSET C 1\n");
        assertThat(converse("INFO keyspace\n")).contains("db0:keys=3,expires=0,avg_ttl=0\r\n");
        cluster.give("C", FakeTable.DEAD);
        assertThat(converse("INFO keyspace\n")).contains("db0:keys=2,expires=0,avg_ttl=0,slots_missing=1\r\n");
    }

    @Test
    void largeRepliesShortenTheRounds() {
        cluster.node("b").store().add("B", "x".repeat(300_000));
        connection.receive("GET B\n".repeat(40));
        cluster.deliver();
        connection.receive("");
        assertThat(cluster.waiting).hasSize(3);
    }

    @Test
    void repliesAreHeldToTheNodesLimitAndGivenBack() {
        String value = "x".repeat(2000);
        cluster.node("b").store().add("B", value);
        try (FakeConnection leaving = cluster.connect("a")) {
            leaving.receive("GET B\nGET B\nPING\n");
        }
        cluster.deliver();
        cluster.node("a").server().hold(Server.MAX_HELD_BYTES - 3000);
        for (int round = 0; round < 2; round++) {
            assertThat(converse("GET B\nGET B\n")).startsWith(bulk(value) + "-ERR the command ran at the key's owner");
        }
    }

    @Test
    void aRequestWaitsForRoomInTheBacklog() {
        try (FakeCluster small = new FakeCluster(Routing.FORWARD, 2000)) {
            small.give("B", "b");
            FakeConnection second = small.connect("a");
            small.connect("a").receive("SET B " + "x".repeat(1200) + "\n");
            second.receive("STRLEN B\n");
            assertThat(small.waiting).hasSize(1);
            assertThat(second.suspension.toCompletableFuture()).isNotDone();
            small.deliver();
            assertThat(second.suspension.toCompletableFuture()).isDone();
            assertThat(small.converse(second, "")).isEqualTo(":1200\r\n");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"PENDING", "STALE_TABLE", "REFUSED"})
    void theOwnerHandsAnObstacleToTheRelay(Outcome obstacle) {
        connection.receive("INCR B\n");
        cluster.node("b").store().obstacles.add(obstacle);
        assertThat(cluster.serve("b", cluster.waiting.getFirst().bytes()).outcome())
                .isEqualTo(obstacle);
        cluster.deliver();
        assertThat(connection.receive("")).isEqualTo(":1\r\n");
    }

    @Test
    void theOwnerAnswersADamagedRequestWithoutReadingPastIt() {
        connection.receive("GETRANGE B 0 1\n");
        byte[] sound = cluster.waiting.getFirst().bytes();
        for (int length = 1; length < sound.length; length++) {
            assertThat(cluster.serve("b", Arrays.copyOf(sound, length)).reply()).startsWith("-ERR");
        }
        byte[] flush = Ascii.bytes(new String(sound, ISO_8859_1).replace("GETRANGE", "FLUSHALL"));
        assertThat(cluster.serve("b", flush).reply()).isEqualTo("-ERR 'flushall' is never forwarded\r\n");
    }

    private String converse(String input) {
        return cluster.converse(connection, input);
    }
}
