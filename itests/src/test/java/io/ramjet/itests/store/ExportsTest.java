package io.ramjet.itests.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.api.Durability;
import io.ramjet.itests.sim.world.QuietCluster;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.store.Hint;
import io.ramjet.spi.transport.ExportedRegion;
import io.ramjet.spi.transport.RegionExporter;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a lone node puts into a region, and when it takes it out. */
class ExportsTest {
    private static final String TABLE = "t";

    private final Exporter exporter = new Exporter();

    @AutoClose
    private final QuietCluster cluster = new QuietCluster(QuietCluster.Shape.of(1));

    @ParameterizedTest
    @CsvSource({"small, SYNC", "small, BUFFERED", "lasting, NONE"})
    void aRecordIsExportedOnlyOnceItIsDurable(String engine, Durability durability) {
        withTable(engine, durability, caller -> {
            Hint old = caller.export("key", exporter);
            assertThat(isLive(old)).isTrue();

            caller.putUnacknowledged("key", "new");

            assertThat(isLive(old)).isFalse();
            assertThat(caller.export("key", exporter)).isNull();
            cluster.runFor(Duration.ofMillis(10));
            assertThat(isLive(caller.export("key", exporter))).isTrue();
        });
    }

    @Test
    void readersOfOneRecordShareItsCopy() {
        withTable(caller -> assertThat(caller.export("key", exporter).stamp())
                .isEqualTo(caller.export("key", exporter).stamp()));
    }

    @Test
    void aKeyUnderAnIntentLockHasNoCopy() {
        withTable(caller -> {
            Hint hint = caller.export("key", exporter);

            caller.execute(7, List.of("key"), context -> {
                context.lockIntent(0);
                return true;
            });

            assertThat(isLive(hint)).isFalse();
            assertThat(caller.export("key", exporter)).isNull();
        });
    }

    @Test
    void onlyPlainValuesUnderShortKeysAreExported() {
        withTable(caller -> {
            String longest = "k".repeat(Hint.MAX_KEY_BYTES);
            caller.put(longest, "");
            caller.put(longest + "k", "");
            caller.put("large", "v".repeat(20_000));
            caller.execute(
                    List.of("list"),
                    context -> context.write(0, caller.value("x").kind(RecordView.STRING + 1)));

            assertThat(caller.export(longest, exporter)).isNotNull();
            assertThat(List.of(longest + "k", "large", "list", "absent"))
                    .allMatch(key -> caller.export(key, exporter) == null);
        });
    }

    @Test
    void aSwapOfEnginesWithdrawsEveryCopyAndThenExportsAgain() {
        withTable(caller -> {
            Hint hint = caller.export("key", exporter);

            cluster.await(cluster.node("n0").administration().swapEngine(TABLE, "lasting", false));
            cluster.runUntil(
                    "the swap is over",
                    () -> cluster.node("n0")
                            .store()
                            .catalog()
                            .find(TABLE)
                            .engine()
                            .equals("lasting"));

            assertThat(isLive(hint)).isFalse();
            cluster.runFor(Duration.ofMillis(10));
            assertThat(isLive(caller.export("key", exporter))).isTrue();
        });
    }

    @Test
    void aRegionIsEmptiedAndFreedWhenItsTransportGoes() {
        withTable(caller -> {
            Hint hint = caller.export("key", exporter);

            exporter.open = false;
            cluster.runFor(Duration.ofMillis(200));

            assertThat(isLive(hint)).isFalse();
            assertThat(exporter.freed).isTrue();
        });
    }

    @Test
    void aTableThatHasNotOptedInGetsNoRegion() {
        cluster.createTable(TABLE, "small", Durability.SYNC);
        Caller.at(cluster, "n0", TABLE, caller -> caller.put("key", "old"));
        Caller.at(cluster, "n0", TABLE, caller -> caller.export("key", exporter));
        cluster.runFor(Duration.ofMillis(10));

        assertThat(exporter.memory).isNull();
    }

    private void withTable(Consumer<Caller> calls) {
        withTable("small", Durability.SYNC, calls);
    }

    private void withTable(String engine, Durability durability, Consumer<Caller> calls) {
        cluster.createTable(TABLE, engine, durability);
        cluster.await(cluster.node("n0").store().catalog().setOneSidedReads(TABLE, true));
        Caller.at(cluster, "n0", TABLE, caller -> {
            caller.put("key", "old");
            caller.export("key", exporter);
            cluster.runUntil("there is a region", () -> exporter.memory != null);
            calls.accept(caller);
            return true;
        });
    }

    private boolean isLive(Hint hint) {
        return exporter.memory.get(ValueLayout.JAVA_LONG, hint.offset()) == hint.stamp();
    }

    private static final class Exporter implements RegionExporter, ExportedRegion {
        MemorySegment memory;
        boolean open = true;
        boolean freed;

        @Override
        public ExportedRegion export(int bytes) {
            memory = Arena.ofAuto().allocate(bytes, 64);
            return this;
        }

        @Override
        public boolean isOpen() {
            return open;
        }

        @Override
        public long address() {
            return memory.address();
        }

        @Override
        public byte[] handle() {
            return new byte[] {1};
        }

        @Override
        public void close() {
            freed = true;
        }
    }
}
