package io.ramjet.itests.infiniband;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.itests.infiniband.Rig.Ends;
import io.ramjet.memory.Memory;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.ExportedRegion;
import io.ramjet.spi.transport.RegionExporter;
import io.ramjet.spi.transport.RemoteRegion;
import io.ramjet.testkit.transport.Endpoint;
import java.util.Arrays;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

/** One-sided reads. */
class RegionChecks {
    private static final int BYTES = 1 << 20;

    @Test
    void aRegionIsReadWhileItsOwnersLoopIsBlocked() throws Exception {
        try (Rig rig = new Rig()) {
            Ends ends = rig.connect();
            CompletableFuture<Boolean> done = new CompletableFuture<>();
            try (ExportedRegion region = ends.server().ask(Connection::exporter).export(BYTES)) {
                rig.server.loop().execute(done::join);
                byte[] bytes = new byte[BYTES];
                new SplittableRandom(1).nextBytes(bytes);
                Memory.copy(bytes, 0, region.address(), BYTES);
                RemoteRegion remote = ends.client().ask(connection -> connection.attach(region.handle(), BYTES));

                for (int length : new int[] {1, 100, RemoteRegion.MAX_READ_BYTES}) {
                    assertThat(read(ends.client(), remote, BYTES - length, length))
                            .hasValue(Arrays.copyOfRange(bytes, BYTES - length, BYTES));
                }
                assertThat(read(ends.client(), remote, BYTES - 1, 2)).isEmpty();
                assertThat(read(ends.client(), remote, -1, 2)).isEmpty();
                assertThat(read(ends.client(), remote, 0, RemoteRegion.MAX_READ_BYTES + 1))
                        .isEmpty();
            } finally {
                done.complete(true);
            }
            ends.assertCarries(100);
        }
    }

    @Test
    void onlyThePeersOwnRegionsAreAttachedAndAClosedOneCannotBeRead() throws Exception {
        try (Rig rig = new Rig()) {
            Ends ends = rig.connect();
            Endpoint client = ends.client();
            ExportedRegion region = ends.server().ask(Connection::exporter).export(BYTES);
            try (ExportedRegion strangers = client.ask(Connection::exporter).export(BYTES)) {
                assertThat(attach(client, strangers.handle(), BYTES)).isNull();
            }
            assertThat(attach(client, region.handle(), BYTES + 1)).isNull();
            assertThat(attach(client, new byte[3], BYTES)).isNull();

            RemoteRegion remote = attach(client, region.handle(), BYTES);
            assertThat(read(client, remote, 0, 8)).hasValue(new byte[8]);
            region.close();
            assertThat(read(client, remote, 0, 8)).isEmpty();
            client.awaitClose();
            assertThat(read(client, remote, 0, 8)).isEmpty();
            Rig.awaitCount(rig.client, "buffers_in_use", 0);
        }
    }

    @Test
    void aRegionOutlivesItsTransport() throws Exception {
        RegionExporter exporter;
        ExportedRegion region;
        try (Rig rig = new Rig()) {
            exporter = rig.connect().server().ask(Connection::exporter);
            region = exporter.export(BYTES);
            Memory.putLong(region.address(), 7);
            assertThat(exporter.isOpen()).isTrue();
        }
        try (region) {
            assertThat(exporter.isOpen()).isFalse();
            assertThat(Memory.getLong(region.address())).isEqualTo(7);
        }
    }

    private static RemoteRegion attach(Endpoint client, byte[] handle, int bytes) {
        return client.ask(connection -> connection.attach(handle, bytes));
    }

    private static Optional<byte[]> read(Endpoint client, RemoteRegion region, int offset, int length)
            throws Exception {
        CompletableFuture<Optional<byte[]>> result = new CompletableFuture<>();
        client.tell(_ -> region.read(offset, length, new RemoteRegion.Reader() {
            @Override
            public void onRead(long address, int bytes) {
                result.complete(Optional.of(Memory.toArray(address, bytes)));
            }

            @Override
            public void onFailure() {
                result.complete(Optional.empty());
            }
        }));
        return result.get(Endpoint.TIMEOUT.toSeconds(), TimeUnit.SECONDS);
    }
}
