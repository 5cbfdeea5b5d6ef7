package io.ramjet.itests.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.ramjet.api.Durability;
import io.ramjet.api.Ramjet;
import io.ramjet.api.StoredRecord;
import io.ramjet.api.Table;
import io.ramjet.api.TableOptions;
import io.ramjet.itests.Cli;
import io.ramjet.itests.NodeProcess;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** One-sided reads of a real node over shared memory. */
class OneSidedIT {
    private static final TableOptions ONE_SIDED =
            TableOptions.defaults().withOneSidedReads(true).withDurability(Durability.NONE);
    private static final int HOT_KEYS = 4;
    private static final int LARGEST_VALUE = 16_352;

    private static NodeProcess node;

    @AutoClose
    private final Ramjet reader = Ramjet.connect("shm://" + node.server());

    @AutoClose
    private final Ramjet writer = Ramjet.connect("tcp://" + node.server());

    @BeforeAll
    static void startNode() {
        node = NodeProcess.start("transport=shm", "onesided.memory=1m", "mica.mode=cache", "mica.memory=8m");
    }

    @AfterAll
    static void stopNode() {
        node.close();
    }

    @Test
    void theCommandLineTurnsThemOnAndOff() {
        assertThat(ramjet("table", "create", "cli", "--one-sided-reads", "on").exitCode())
                .isZero();
        writer.table("cli").write(bytes("key"), bytes("value"));
        hint("cli", "key");
        assertThat(writer.statusJson()).containsPattern("\"one_sided_reads\": ?true");
        assertThat(writer.tables())
                .anyMatch(table -> table.name().equals("cli") && table.allowsOneSidedReads())
                .anyMatch(table -> !table.allowsOneSidedReads());

        assertThat(ramjet("table", "set", "cli", "--one-sided-reads", "off").exitCode())
                .isZero();

        assertThat(isOneSided("cli", "key")).isFalse();
        assertThat(isOneSided("cli", "key")).isFalse();
    }

    @Test
    void theLargestValueIsReadOneSidedlyAndALargerOneByRequest() {
        Table table = writer.createTable("sizes", ONE_SIDED);
        table.write(bytes("fits"), new byte[LARGEST_VALUE]);
        table.write(bytes("over"), new byte[LARGEST_VALUE + 1]);

        hint("sizes", "fits");

        assertThat(isOneSided("sizes", "over")).isFalse();
        assertThat(isOneSided("sizes", "over")).isFalse();
    }

    @Test
    void aRecordThatACacheHasEvictedIsGone() {
        Table cache = writer.createTable("cache", ONE_SIDED.withEngine("mica"));
        List<String> keys = IntStream.range(0, 200).mapToObj(i -> "k" + i).toList();
        keys.forEach(key -> cache.write(bytes(key), bytes(key)));
        keys.forEach(key -> hint("cache", key));
        long copies = copies();

        for (int i = 0; i < 500; i++) {
            cache.write(bytes("filler" + i), new byte[100_000]);
        }

        long kept = keys.stream().filter(key -> cache.read(key).isPresent()).count();
        assertThat(kept).isLessThan(keys.size());
        assertThat(copies - copies()).isEqualTo(keys.size() - kept);
        assertThat(keys.stream().filter(key -> reader.table("cache").read(key).isPresent()))
                .hasSize((int) kept);
    }

    @Test
    void racingReadersSeeNothingStaleOrTorn() {
        writer.createTable("race", ONE_SIDED);
        race("race", () -> {});
    }

    @Tag("long")
    @Test
    void norWhileTheEngineIsSwapped() {
        writer.createTable("swapped", ONE_SIDED);
        race(
                "swapped",
                () -> assertThat(ramjet("swap", "engine", "metradb", "--table", "swapped")
                                .exitCode())
                        .isZero());
    }

    @Tag("long")
    @Test
    void readsOfAPausedNodeStopBeingOneSided() throws InterruptedException {
        writer.createTable("paused", ONE_SIDED).write(bytes("key"), bytes("value"));
        hint("paused", "key");
        long before = reader.statistics().get("one_sided_fallbacks");
        node.pause();
        Thread reads = Thread.ofPlatform().start(() -> {
            while (isOneSided("paused", "key")) {
                Thread.onSpinWait();
            }
        });
        try {
            await().atMost(Duration.ofSeconds(5))
                    .until(() -> reader.statistics().get("one_sided_fallbacks") > before);
        } finally {
            node.resume();
        }
        reads.join();
    }

    @Tag("long")
    @Test
    void aClientFollowsANodeThatIsKilledAndRestarted() {
        writer.createTable("killed", ONE_SIDED.withDurability(Durability.SYNC)).write(bytes("key"), bytes("old"));
        hint("killed", "key");

        node.restart();
        writer.table("killed").write(bytes("key"), bytes("new"));

        assertThat(reader.table("killed").read("key").orElseThrow().text()).isEqualTo("new");
        hint("killed", "key");
    }

    /**
     * Each hot key has one writer, whose values count up and show their number in every word. A read must find one that
     * is whole, and no older than any that was written or read before. Reads of other keys keep the region turning.
     */
    private void race(String name, Runnable meanwhile) {
        AtomicLongArray floor = new AtomicLongArray(HOT_KEYS);
        AtomicBoolean racing = new AtomicBoolean(true);
        Table written = writer.table(name);
        Table read = reader.table(name);
        IntStream.range(0, HOT_KEYS + 100).forEach(key -> written.write(bytes("k" + key), value(0)));
        List<CompletableFuture<Void>> racers = new ArrayList<>();
        for (int thread = 0; thread < 2; thread++) {
            int half = thread;
            SplittableRandom writes = new SplittableRandom(thread);
            SplittableRandom reads = writes.split();
            racers.add(repeat(racing::get, () -> {
                int key = 2 * writes.nextInt(HOT_KEYS / 2) + half;
                long number = floor.get(key) + 1;
                written.write(bytes("k" + key), value(number));
                floor.accumulateAndGet(key, number, Math::max);
                read.read("k" + (HOT_KEYS + writes.nextInt(100)));
            }));
            racers.add(repeat(racing::get, () -> {
                int key = reads.nextInt(HOT_KEYS);
                long least = floor.get(key);
                long number = numberOf(read.read("k" + key).orElseThrow());
                assertThat(number).isGreaterThanOrEqualTo(least);
                floor.accumulateAndGet(key, number, Math::max);
            }));
        }
        try {
            meanwhile.run();
            long goal = floor.get(0) + 200;
            long reads = reader.statistics().get("one_sided_reads") + 10_000;
            await().atMost(Duration.ofSeconds(60))
                    .until(() -> racers.stream().anyMatch(CompletableFuture::isDone)
                            || (floor.get(0) > goal && reader.statistics().get("one_sided_reads") > reads));
        } finally {
            racing.set(false);
            racers.forEach(CompletableFuture::join);
        }
    }

    private static CompletableFuture<Void> repeat(BooleanSupplier going, Runnable step) {
        return CompletableFuture.runAsync(
                () -> {
                    while (going.getAsBoolean()) {
                        step.run();
                    }
                },
                task -> Thread.ofPlatform().daemon().start(task));
    }

    private static byte[] value(long number) {
        ByteBuffer value = ByteBuffer.allocate(LARGEST_VALUE - Long.BYTES * (int) (number * 701 % 2000));
        while (value.hasRemaining()) {
            value.putLong(number);
        }
        return value.array();
    }

    private static long numberOf(StoredRecord record) {
        long number = ByteBuffer.wrap(record.value()).getLong();
        assertThat(ByteBuffer.wrap(record.value()).mismatch(ByteBuffer.wrap(value(number))))
                .isEqualTo(-1);
        return number;
    }

    private void hint(String table, String key) {
        await().pollInSameThread()
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(1))
                .until(() -> isOneSided(table, key));
    }

    private boolean isOneSided(String table, String key) {
        long before = reader.statistics().get("one_sided_reads");
        assertThat(reader.table(table).read(key)).isPresent();
        return reader.statistics().get("one_sided_reads") > before;
    }

    private long copies() {
        return Long.parseLong(writer.statusJson().replaceAll("(?s).*\"one_sided_records\": ?(\\d+).*", "$1"));
    }

    private static Cli.Result ramjet(String... words) {
        List<String> all = new ArrayList<>(List.of(words));
        all.addAll(List.of("--server", node.server()));
        return Cli.run(all.toArray(String[]::new));
    }

    private static byte[] bytes(String text) {
        return text.getBytes(UTF_8);
    }
}
