package io.ramjet.transport.shm;

import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.memory.Memory;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.ExportedRegion;
import io.ramjet.spi.transport.RegionExporter;
import io.ramjet.spi.transport.RemoteRegion;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

@EnabledOnOs(OS.LINUX)
class RegionsTest extends ShmFixture implements RemoteRegion.Reader {
    private static final int BYTES = 1 << 20;

    private final List<String> reads = new ArrayList<>();
    private Pair pair;
    private RegionExporter exporter;
    private ExportedRegion region;

    @BeforeEach
    void export() throws Exception {
        start(0, 10);
        pair = connect();
        exporter = pair.server().ask(Connection::exporter);
        region = exporter.export(BYTES);
        Memory.putLong(region.address(), 42);
    }

    @AfterEach
    void closeRegion() {
        region.close();
        assertThat(server.statistics()).containsEntry("regions_exported", 0L);
    }

    @Override
    public void onRead(long address, int length) {
        reads.add(HexFormat.of().formatHex(Memory.toArray(address, length)));
    }

    @Override
    public void onFailure() {
        reads.add("failed");
    }

    @Test
    void anotherProcessReadsTheRegion() throws Exception {
        assertThat(visit(List.of(), HexFormat.of().formatHex(region.handle()))).contains("read 42");
    }

    @Test
    void aMappingFollowsTheOwnerOutlivesItAndThrowsOnceClosed() {
        assertThat(pair.client().ask(Connection::canAttach)).isTrue();
        RemoteRegion remote = attach(region.handle(), BYTES);
        MemorySegment mapping = remote.mapping();
        Memory.putLong(region.address() + BYTES - 8, 7);
        assertThat(mapping.get(JAVA_LONG, BYTES - 8)).isEqualTo(7);
        assertThat(mapping.isReadOnly()).isTrue();

        server.close();
        assertThat(exporter.isOpen()).isFalse();
        Memory.putLong(region.address(), 43);
        region.close();
        assertThat(mapping.get(JAVA_LONG, 0)).isEqualTo(43);
        pair.client().tell(_ -> remote.close());
        assertThatThrownBy(() -> mapping.get(JAVA_LONG, 0)).isInstanceOf(IllegalStateException.class);
        assertThat(caller.statistics()).containsEntry("regions_attached", 0L);
    }

    @Test
    void aReadStaysWithinTheRegionAndTheConnectionsLife() {
        RemoteRegion remote = attach(region.handle(), BYTES);
        pair.client().tell(connection -> {
            remote.read(0, 2, this);
            remote.read(BYTES - 1, 1, this);
            remote.read(BYTES - 1, 2, this);
            remote.read(-1, 2, this);
            remote.read(0, RemoteRegion.MAX_READ_BYTES + 1, this);
            connection.abort();
            remote.read(0, 2, this);
            remote.close();
        });
        assertThat(reads).containsExactly("2a00", "00", "failed", "failed", "failed", "failed");
    }

    @Test
    void aHandleThatIsMalformedOrStaleOrAsksTooMuchGivesNothing() throws Exception {
        byte[] handle = region.handle();
        int descriptor = RegionHandle.parse(handle).descriptor();
        assertThat(attach(new byte[3], BYTES)).isNull();
        assertThat(attach(new RegionHandle(descriptor, UUID.randomUUID()).toBytes(), BYTES))
                .isNull();
        assertThat(attach(handle, BYTES + 1)).isNull();
        region.close();
        region = exporter.export(BYTES);
        assertThat(attach(handle, BYTES)).isNull();
        assertThat(caller.statistics()).containsEntry("attaches_failed", 4L);
    }

    @Test
    void theKernelLetsNoPeerWriteOrCutTheRegion() throws Exception {
        Path path =
                Path.of("/proc/self/fd/" + RegionHandle.parse(region.handle()).descriptor());
        try (FileChannel channel = FileChannel.open(path, WRITE)) {
            assertThatThrownBy(() -> channel.write(ByteBuffer.allocate(8))).isInstanceOf(IOException.class);
            assertThatThrownBy(() -> channel.truncate(0)).isInstanceOf(IOException.class);
        }
        assertThat(Memory.getLong(region.address())).isEqualTo(42);
    }

    private RemoteRegion attach(byte[] handle, int bytes) {
        return pair.client().ask(connection -> connection.attach(handle, bytes));
    }
}
