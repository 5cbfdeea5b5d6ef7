package io.ramjet.pmem;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.ramjet.memory.Memory;
import io.ramjet.spi.engine.EngineContext;
import io.ramjet.spi.engine.MemoryBudget;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RegionFilesTest {
    private static final int MIB = 1 << 20;

    @TempDir
    Path folder;

    @Test
    void aHugeRegionTakesDiskSpaceOnlyAsItIsBacked() throws IOException {
        try (Region region = open(null, 0)) {
            assertThat(region.size()).isEqualTo(12L << 30);
            assertThat(region.back(100)).isTrue();
            assertThat(region.back(region.size() + 1)).isFalse();
            assertThat(region.backedBytes()).isEqualTo(MIB);
            assumeTrue(region.mechanism().equals("msync"), "on DAX the file has a hole instead");
            assertThat(Files.size(folder.resolve("test.region"))).isEqualTo(Header.BYTES + MIB);
        }
    }

    @Test
    void aRaisedSizeGrowsTheRegionAndALoweredOneIsIgnored() {
        try (Region region = open(null, MIB)) {
            assertThat(region.back(MIB)).isTrue();
            Memory.putLong(region.address() + 4096, 42);
            region.flush(4096, 8);
            region.fence();
            assertThat(region.barriers()).isEqualTo(1);
        }
        try (Region region = open(null, 4 * MIB)) {
            assertThat(region.back(2 * MIB)).isTrue();
        }
        try (Region region = open(null, MIB)) {
            assertThat(region.size()).isEqualTo(4 * MIB);
            assertThat(region.backedBytes()).isEqualTo(2 * MIB);
            assertThat(Memory.getLong(region.address() + 4096)).isEqualTo(42);
            assertThat(Memory.getLong(region.address() + 2 * MIB - 8)).isZero();
        }
    }

    @Test
    void aRaisedSizeIsRecordedBeforeTheRegionHasOutgrownTheOldOne() {
        open(null, 4 * MIB).close();
        try (Region region = open(null, 8 * MIB)) {
            assertThat(region.back(MIB)).isTrue();
        }
        try (Region region = open(null, 4 * MIB)) {
            assertThat(region.size()).isEqualTo(8 * MIB);
        }
    }

    @Test
    void aUsedRegionThatIsZerosAfterItsHeaderIsNotTakenForANewOne() throws IOException {
        try (Region region = open(null, MIB)) {
            assertThat(region.back(MIB)).isTrue();
            Memory.putLong(region.address(), 42);
            region.flush(0, 8);
            region.fence();
        }
        open(null, MIB).close();
        Path file = folder.resolve("test.region");
        byte[] wiped = Files.readAllBytes(file);
        wiped[Header.BYTES] = 0;
        Files.write(file, wiped);

        assertThatThrownBy(() -> open(null, MIB)).hasMessageContainingAll(file.toString(), "damaged");
        assertThat(file).hasBinaryContent(wiped);
    }

    @Test
    void aMarkerMayHaveAnotherLineEnding() throws IOException {
        open(null, MIB).close();
        Path marker = folder.resolve("test.marker");
        Files.writeString(marker, Files.readString(marker).replace("\n", "\r\n"));
        try (Region region = open(null, MIB)) {
            assertThat(region.size()).isEqualTo(MIB);
        }
    }

    @Test
    void aRegionIsOpenedOnceAtATime() {
        try (Region region = open(null, MIB)) {
            for (int attempt = 0; attempt < 2; attempt++) {
                assertThatThrownBy(() -> open(null, MIB)).hasMessageContainingAll(region.name(), "in use");
            }
        }
        open(null, MIB).close();
    }

    @Test
    void anAbsentMountOrAnOlderRegionIsNotTakenForTheRegion() throws IOException {
        Path mount = folder.resolve("mount");
        open(mount, MIB).close();
        Files.move(mount, folder.resolve("old"));
        assertThatThrownBy(() -> open(mount, MIB)).hasMessageContainingAll("missing", "test.marker");
        assertThat(mount).doesNotExist();

        Files.delete(folder.resolve("test.marker"));
        open(mount, MIB).close();
        assertThatThrownBy(() -> open(folder.resolve("old"), MIB)).hasMessageContaining("last used");
    }

    @Test
    void aFlippedBitAnywhereInTheHeaderIsNoticed() {
        Header header = new Header(1, 2, 3, 4, "test", 8 * MIB, MIB);
        byte[] bytes = header.encode();
        assertThat(Header.decode(bytes)).isEqualTo(header);
        for (int bit = 0; bit < Header.BYTES * 8; bit += bit < 1024 ? 1 : 4099) {
            bytes[bit / 8] ^= (byte) (1 << bit % 8);
            assertThat(Header.hasMagic(bytes) && Header.decode(bytes) != null)
                    .as("bit %d", bit)
                    .isFalse();
            bytes[bit / 8] ^= (byte) (1 << bit % 8);
        }
    }

    private Region open(Path directory, long sizeBytes) {
        EngineContext context = new EngineContext(new MemoryBudget(12L << 30), (_, _) -> 0, 1, folder, 1);
        return new RegionFiles(directory, sizeBytes).open(context, "test", 1);
    }
}
