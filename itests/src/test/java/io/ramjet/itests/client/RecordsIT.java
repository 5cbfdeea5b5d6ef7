package io.ramjet.itests.client;

import static io.ramjet.api.ErrorCode.INVALID_ARGUMENT;
import static io.ramjet.api.ErrorCode.TOO_LARGE;
import static io.ramjet.itests.client.Failures.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.ramjet.api.Change;
import io.ramjet.api.ChangeResult;
import io.ramjet.api.Limits;
import io.ramjet.api.Ramjet;
import io.ramjet.api.StoredRecord;
import io.ramjet.api.Table;
import java.io.IOException;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The blocking calls on records. */
class RecordsIT {
    @RegisterExtension
    private static final SharedNode NODE = new SharedNode();

    private static final Instant FAR_OFF = Instant.parse("2200-01-01T00:00:00Z");

    private final Table table = NODE.newTable();

    @Test
    void aRecordIsWrittenReadAndDeletedUnderRisingVersions() {
        assertThat(table.read("k")).isEmpty();
        long first = table.write("k", "één");
        assertThat(record("k"))
                .returns("k", StoredRecord::keyText)
                .returns("één", StoredRecord::text)
                .returns(first, StoredRecord::version)
                .returns(Optional.empty(), StoredRecord::expiry);
        long second = table.write("k", "two");
        assertThat(table.delete("k")).isTrue();
        assertThat(table.delete("k")).isFalse();
        assertThat(table.read("k")).isEmpty();
        assertThat(List.of(0L, first, second, table.write("k", "three")))
                .isSorted()
                .doesNotHaveDuplicates();
    }

    @Test
    void keysAndValuesAreAnyBytesOrNone() {
        byte[] everyByte = new byte[256];
        IntStream.range(0, 256).forEach(i -> everyByte[i] = (byte) i);
        table.write(everyByte, new byte[0]);
        table.write(new byte[0], everyByte);
        assertThat(table.read(everyByte).orElseThrow().value()).isEmpty();
        assertThat(record("").value()).isEqualTo(everyByte);
    }

    @Test
    void aConditionalWriteOrDeleteNeedsTheVersionAndTellsIt() {
        long old = table.write("k", "old");
        ChangeResult replaced = table.apply(Change.write("k", "new").ifVersion(old));
        assertThat(replaced.applied()).isTrue();
        for (Change late : List.of(Change.write("k", "late"), Change.delete("k"), Change.touch("k"))) {
            assertThat(table.apply(late.ifVersion(old)))
                    .returns(false, ChangeResult::applied)
                    .returns(replaced.version(), ChangeResult::version);
        }
        assertThat(record("k").text()).isEqualTo("new");

        assertThat(table.apply(Change.delete("k").ifVersion(replaced.version())).applied())
                .isTrue();
        assertThat(table.apply(Change.write("k", "late").ifVersion(replaced.version())))
                .returns(false, ChangeResult::applied)
                .returns(0L, ChangeResult::version);
        assertThat(table.read("k")).isEmpty();
    }

    @Test
    void racingClientsCreateAKeyOnceAndLoseNoUpdate() {
        race(own -> {
            if (own.apply(Change.write("cas", "0").ifAbsent()).applied()) {
                own.increment("creators", 1);
            }
            for (int done = 0; done < 25; ) {
                StoredRecord seen = own.read("cas").orElseThrow();
                String next = Integer.toString(Integer.parseInt(seen.text()) + 1);
                if (own.apply(Change.write("cas", next).ifVersion(seen.version()))
                        .applied()) {
                    own.increment("sum", 2);
                    done++;
                }
            }
        });
        assertThat(texts(table.multiRead("creators", "cas", "sum"))).containsExactly("1", "100", "200");
    }

    @Test
    void anIncrementKeepsExpiryAndFlagsAndRefusesWhatIsNoInteger() {
        assertThat(table.increment("fresh", -5)).isEqualTo(-5);
        table.apply(Change.write("n", "41").expireAt(FAR_OFF).withFlags(-7));
        assertThat(table.increment("n", 1)).isEqualTo(42);
        assertFails(INVALID_ARGUMENT, "64 bits", () -> table.increment("n", Long.MAX_VALUE));
        assertThat(record("n"))
                .returns("42", StoredRecord::text)
                .returns(Optional.of(FAR_OFF), StoredRecord::expiry)
                .returns(-7, StoredRecord::flags);

        table.write("word", "4 2");
        assertFails(INVALID_ARGUMENT, "not a 64-bit integer", () -> table.increment("word", 1));
        assertThat(record("word").text()).isEqualTo("4 2");
    }

    @Test
    void anExpiredRecordIsAbsentToEveryCall() {
        table.apply(Change.write("past", "v").expireAt(Instant.EPOCH));
        assertThat(table.read("past")).isEmpty();

        Instant before = Instant.now();
        long version = table.apply(Change.write("brief", "7").expireAfter(Duration.ofMillis(200)))
                .version();
        await().until(() -> table.read("brief").isEmpty());
        assertThat(Instant.now()).isAfter(before.plusMillis(190));
        assertThat(table.scan()).isEmpty();
        assertThat(table.apply(Change.touch("brief")).applied()).isFalse();
        assertThat(table.apply(Change.write("brief", "v").ifVersion(version)).applied())
                .isFalse();
        assertThat(table.increment("brief", 1)).isEqualTo(1);
    }

    @Test
    void anExpiryIsSetKeptAndRemoved() {
        long written = table.apply(Change.write("k", "v").withFlags(9)).version();
        assertThat(table.apply(Change.touch("k").expireAt(FAR_OFF)).version()).isGreaterThan(written);
        assertThat(record("k")).returns("v", StoredRecord::text).returns(9, StoredRecord::flags);
        table.apply(Change.write("k", "w").keepExpiry());
        assertThat(record("k").expiry()).contains(FAR_OFF);
        table.apply(Change.touch("k"));
        assertThat(record("k")).returns("w", StoredRecord::text).returns(Optional.empty(), StoredRecord::expiry);
    }

    @Test
    void aMultiWriteAppliesAllOrNothingAndAMultiReadKeepsTheOrder() {
        long gone = table.write("gone", "v");
        ChangeResult refused = table.multiWrite(
                List.of(Change.write("a", "1"), Change.write("gone", "w").ifAbsent()));
        assertThat(refused.applied()).isFalse();
        assertThat(List.of(refused.version(0), refused.version(1))).containsExactly(0L, gone);
        assertThat(texts(table.multiRead("a", "gone"))).containsExactly("-", "v");

        ChangeResult applied = table.multiWrite(List.of(
                Change.write("a", "1"),
                Change.delete("gone").ifVersion(gone),
                Change.write("b", "2"),
                Change.write("a", "3")));
        assertThat(applied.version(3)).isEqualTo(record("a").version());
        assertThat(texts(table.multiRead("b", "gone", "a", "b"))).containsExactly("2", "-", "3", "2");
        assertThat(table.multiRead(List.of())).isEmpty();
        assertThat(table.multiWrite(List.of()).applied()).isTrue();
    }

    @Test
    void aMultiReadNeverSeesHalfAMultiWrite() {
        race(own -> {
            for (int i = 0; i < 50; i++) {
                String mark = Thread.currentThread().threadId() + ":" + i;
                own.multiWrite(Stream.of("a", "b", "c")
                        .map(key -> Change.write(key, mark))
                        .toList());
                assertThat(texts(own.multiRead("c", "b", "a")).distinct()).hasSize(1);
            }
        });
    }

    @Test
    void theLargestKeyAndValueGoThroughAndOneByteMoreIsRefused() {
        byte[] key = new byte[Limits.MAX_KEY_BYTES];
        byte[] value = new byte[Limits.MAX_VALUE_BYTES];
        new Random(1).nextBytes(value);
        table.write(key, value);

        assertFails(TOO_LARGE, "a key of 65537 bytes", () -> table.read(new byte[key.length + 1]));
        assertFails(TOO_LARGE, "a value of 67108865 bytes", () -> table.write(key, new byte[value.length + 1]));
        assertFails(TOO_LARGE, "a call of", () -> table.multiWrite(Collections.nCopies(2, Change.write(key, value))));
        assertFails(TOO_LARGE, "a call of", () -> table.multiRead(List.of(key, key, key)));
        assertThat(Arrays.mismatch(table.read(key).orElseThrow().value(), value))
                .isEqualTo(-1);
        NODE.client().dropTable(table.name());
    }

    @Test
    void theMostKeysGoInOneCallAndOneMoreIsRefused() {
        List<Change> changes = IntStream.range(0, Limits.MAX_OPERATION_KEYS)
                .mapToObj(i -> Change.write("k" + i, "v" + i))
                .toList();
        assertThat(table.multiWrite(changes).applied()).isTrue();
        assertThat(texts(table.multiRead(changes.stream().map(Change::key).toList()))
                        .toList())
                .isEqualTo(IntStream.range(0, changes.size())
                        .mapToObj(i -> "v" + i)
                        .toList());
        assertFails(
                TOO_LARGE, "131073 keys", () -> table.multiRead(Collections.nCopies(changes.size() + 1, new byte[1])));
        NODE.client().dropTable(table.name());
    }

    @Test
    void theDefaultTableIsRedisDatabaseZero() throws IOException {
        Table shared = NODE.client().defaultTable();
        shared.write("from-java", "41");
        try (Socket redis = new Socket("127.0.0.1", NODE.process().respPort())) {
            redis.getOutputStream().write("INCR from-java\r\n".getBytes(StandardCharsets.US_ASCII));
            assertThat(redis.getInputStream().readNBytes(5)).asString().isEqualTo(":42\r\n");
        }
        assertThat(shared.increment("from-java", 1)).isEqualTo(43);
    }

    private StoredRecord record(String key) {
        return table.read(key).orElseThrow();
    }

    private static Stream<String> texts(List<Optional<StoredRecord>> records) {
        return records.stream().map(found -> found.map(StoredRecord::text).orElse("-"));
    }

    /** Runs the work on four connections at once. */
    private void race(Consumer<Table> work) {
        Runnable racer = () -> {
            try (Ramjet client = Ramjet.connect(NODE.process().server())) {
                work.accept(client.table(table.name()));
            }
        };
        CompletableFuture.allOf(Stream.generate(() -> CompletableFuture.runAsync(racer, Thread::startVirtualThread))
                        .limit(4)
                        .toArray(CompletableFuture[]::new))
                .join();
    }
}
