package io.ramjet.itests.infiniband;

import static io.ramjet.itests.infiniband.Rig.awaitCount;
import static io.ramjet.itests.infiniband.Rig.count;
import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.itests.infiniband.Rig.Ends;
import io.ramjet.memory.NativeBuffer;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Poller;
import io.ramjet.testkit.transport.Endpoint;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;

/** Which way bytes go, by their size and by what is scarce. */
class PathChecks {
    @Test
    void smallMessagesGoInlineMiddlingOnesEagerlyAndLargeOnesAreRead() throws Exception {
        try (Rig rig = new Rig()) {
            Ends ends = rig.connect();
            Ends.assertCarries(ends.client(), ends.server(), 256);
            assertThat(paths(rig, ends)).containsExactly(1L, 0L, 0L);
            Ends.assertCarries(ends.client(), ends.server(), 257);
            Ends.assertCarries(ends.client(), ends.server(), 8192);
            assertThat(paths(rig, ends)).containsExactly(1L, 2L, 0L);
            Ends.assertCarries(ends.client(), ends.server(), 8193);
            assertThat(paths(rig, ends)).containsExactly(1L, 2L, 1L);
        }
    }

    @Test
    void aStoppedReceiverGetsOnlyWhatItsCreditsAllow() throws Exception {
        try (Rig rig = new Rig()) {
            Ends ends = rig.connect();
            ends.server().tell(connection -> connection.setReceiving(false));
            sendSingly(ends, 100);
            ends.server().awaitBytes(16);
            assertThat(count(rig.client, "inline_sends")).isEqualTo(16);

            ends.server().tell(connection -> connection.setReceiving(true));
            assertThat(ends.server().awaitBytes(100)).isSorted().hasSize(100);
        }
    }

    @Test
    void sendersThatEmptyTheSharedQueueWaitAndLoseNothing() throws Exception {
        try (Rig rig = new Rig()) {
            List<Ends> all = new ArrayList<>();
            // Their credits come to more than the 256 buffers.
            for (int i = 0; i < 18; i++) {
                all.add(rig.connect());
            }
            CompletableFuture<Boolean> blocked = new CompletableFuture<>();
            CompletableFuture<Boolean> sent = new CompletableFuture<>();
            rig.server.loop().execute(() -> {
                blocked.complete(true);
                sent.join();
            });
            blocked.join();
            try {
                all.forEach(ends -> sendSingly(ends, 16));
            } finally {
                sent.complete(true);
            }
            all.forEach(
                    ends -> assertThat(ends.server().awaitBytes(16)).isSorted().hasSize(16));
            assertThat(count(rig.client, "inline_sends")).isEqualTo(18 * 16);
        }
    }

    @Test
    void stoppedPeersThatHoldEveryChunkDoNotStopAnother() throws Exception {
        try (Rig rig = new Rig()) {
            for (int i = 0; i < 16; i++) {
                Ends stopped = rig.connect();
                stopped.server().tell(connection -> connection.setReceiving(false));
                stopped.client().send(new byte[512 << 10]);
            }
            Ends ends = rig.connect();
            Ends.assertCarries(ends.client(), ends.server(), 300_000);
            assertThat(count(rig.server, "rdma_reads")).isZero();
        }
    }

    @Test
    void peersPastTheCapShareADatagramQueuePairUntilAPlaceIsFree() throws Exception {
        try (Rig rig = new Rig(1, 256, 5000)) {
            Ends reliable = rig.connect();
            reliable.assertCarries(100);
            assertThat(count(rig.server, "datagram_sends")).isZero();

            rig.connect().assertCarries(100_000);
            long registered = count(rig.server, "registered_bytes");
            Ends third = rig.connect();
            third.assertCarries(100);
            assertThat(count(rig.server, "datagram_sends")).isGreaterThan(100_000 / 4096);
            assertThat(count(rig.server, "reliable_connections")).isOne();
            assertThat(count(rig.server, "registered_bytes")).isEqualTo(registered);
            assertThat(third.client().ask(Connection::canAttach)).isFalse();

            reliable.client().tell(Connection::abort);
            awaitCount(rig.server, "reliable_connections", 0);
            assertThat(rig.connect().client().ask(Connection::canAttach)).isTrue();
        }
    }

    @Test
    void aDatagramBehindBatchesOfFinishedSendsIsTakenBeforeTheLoopSleeps() throws Exception {
        try (Rig rig = new Rig(0, 0, 60_000);
                NativeBuffer one = new NativeBuffer()) {
            one.append(new byte[1]);
            List<Ends> all = List.of(rig.connect(), rig.connect(), rig.connect(), rig.connect());
            Endpoint hearer = all.getFirst().client();
            CompletableFuture<Boolean> blocked = new CompletableFuture<>();
            CompletableFuture<Boolean> sent = new CompletableFuture<>();
            CompletableFuture<Boolean> answered = new CompletableFuture<>();
            CompletableFuture<Integer> heard =
                    new CompletableFuture<Integer>().completeOnTimeout(-1, 30, TimeUnit.SECONDS);
            rig.server.loop().execute(() -> {
                blocked.complete(true);
                sent.join();
                all.getFirst().server().connection().send(one.address(), 1);
                LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(500));
                answered.complete(true);
                heard.join();
            });
            blocked.join();
            rig.client.loop().execute(() -> {
                for (int i = 0; i < 120; i++) {
                    all.get(i % all.size()).client().connection().send(one.address(), 1);
                }
                sent.complete(true);
                answered.join();
                rig.client.loop().addPoller(new LastToAgree(() -> heard.complete(hearer.receivedBytes())));
            });
            assertThat(heard.join()).isOne();
        }
    }

    /** A loop asks its pollers in turn, so the last is asked only when the others have agreed to sleep. */
    private record LastToAgree(Runnable onSleep) implements Poller {
        @Override
        public boolean poll() {
            return false;
        }

        @Override
        public boolean maySleep() {
            onSleep.run();
            return true;
        }
    }

    private static List<Long> paths(Rig rig, Ends ends) {
        // A send is counted after it has left.
        ends.client().ask(Connection::isWritable);
        return List.of(
                count(rig.client, "inline_sends"), count(rig.client, "eager_sends"), count(rig.server, "rdma_reads"));
    }

    private static void sendSingly(Ends ends, int count) {
        try (NativeBuffer bytes = new NativeBuffer()) {
            for (int i = 0; i < count; i++) {
                bytes.append(new byte[] {(byte) i});
            }
            ends.client().tell(connection -> {
                for (int i = 0; i < count; i++) {
                    connection.send(bytes.address() + i, 1);
                }
            });
        }
    }
}
