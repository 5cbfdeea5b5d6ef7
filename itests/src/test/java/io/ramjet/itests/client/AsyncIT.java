package io.ramjet.itests.client;

import static io.ramjet.api.ErrorCode.INVALID_ARGUMENT;
import static io.ramjet.api.ErrorCode.TOO_LARGE;
import static io.ramjet.api.ErrorCode.UNAVAILABLE;
import static io.ramjet.itests.client.Failures.assertFails;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.ramjet.api.AsyncTable;
import io.ramjet.api.Change;
import io.ramjet.api.ClientOptions;
import io.ramjet.api.Limits;
import io.ramjet.api.Ramjet;
import io.ramjet.api.Table;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The asynchronous calls and their window. */
class AsyncIT {
    @RegisterExtension
    private static final SharedNode NODE = new SharedNode();

    private final Table table = NODE.newTable();

    @Test
    void callsOfEveryKindTakeEffectInTheirOrderAndAFailureIsItsOwn() {
        AsyncTable async = table.async();
        byte[] reused = "1".getBytes(UTF_8);
        var written = async.write("k".getBytes(UTF_8), reused);
        reused[0] = '9';
        var sum = async.increment("k", 2);
        var created = async.apply(Change.write("k", "no").ifAbsent());
        var oversized = async.read(new byte[Limits.MAX_KEY_BYTES + 1]);
        var overflow = async.increment("k", Long.MAX_VALUE);
        var both = async.multiWrite(List.of(Change.write("a", "A"), Change.write("b", "B")));
        var deleted = async.delete("a");
        var rest = async.multiRead("a", "b");
        var last = async.read("k");

        assertThat(sum.join()).isEqualTo(3);
        assertThat(created.join().applied()).isFalse();
        assertFails(TOO_LARGE, "a key of", oversized);
        assertFails(INVALID_ARGUMENT, "64 bits", overflow);
        assertThat(deleted.join()).isTrue();
        assertThat(rest.join().getFirst()).isEmpty();
        assertThat(rest.join().getLast().orElseThrow().version())
                .isEqualTo(both.join().version(1));
        assertThat(last.join().orElseThrow().text()).isEqualTo("3");
        assertThat(last.join().orElseThrow().version()).isGreaterThan(written.join());
    }

    @Test
    void aCallBeyondTheWindowWaitsForRoom() throws IOException, InterruptedException {
        try (Relay relay = new Relay(NODE.process().nativePort());
                Ramjet client =
                        Ramjet.connect(relay.address(), ClientOptions.defaults().withWindow(4))) {
            AsyncTable async = client.table(table.name()).async();
            async.write("n", "0").join();
            relay.holdReplies();
            List<CompletableFuture<Long>> sums = new CopyOnWriteArrayList<>();
            Thread caller = Thread.ofPlatform().start(() -> {
                for (int i = 0; i < 10; i++) {
                    sums.add(async.increment("n", 1));
                }
            });
            await().until(() -> caller.getState() == Thread.State.TIMED_WAITING && count() >= 4);
            assertThat(sums).hasSize(4).noneMatch(CompletableFuture::isDone);
            assertThat(count()).isEqualTo(4);

            relay.releaseReplies();
            caller.join();
            assertThat(sums.stream().map(CompletableFuture::join).toList())
                    .isEqualTo(LongStream.rangeClosed(1, 10).boxed().toList());
        }
    }

    @Test
    void callbacksMayCallAndBlockEvenInAWindowOfOne() {
        try (Ramjet client =
                Ramjet.connect(NODE.process().server(), ClientOptions.defaults().withWindow(1))) {
            Table own = client.table(table.name());
            List<CompletableFuture<Long>> chains = Stream.generate(() -> own.async()
                            .increment("n", 1)
                            .thenApply(_ -> own.increment("n", 1))
                            .thenApply(_ -> own.async().increment("n", 1).join()))
                    .limit(30)
                    .toList();
            chains.forEach(CompletableFuture::join);
        }
        assertThat(count()).isEqualTo(90);
    }

    @Test
    void closingWaitsForTheCallsThatWereMadeAndRefusesLaterOnes() {
        Ramjet client = Ramjet.connect(NODE.process().server());
        AsyncTable async = client.table(table.name()).async();
        List<CompletableFuture<Long>> sums =
                Stream.generate(() -> async.increment("n", 1)).limit(5000).toList();
        client.close();
        assertThat(count()).isEqualTo(5000);
        assertThat(sums.getLast().join()).isEqualTo(5000);
        assertFails(UNAVAILABLE, "closed", async.read("n"));
        client.close();
    }

    private int count() {
        return Integer.parseInt(table.read("n").orElseThrow().text());
    }
}
