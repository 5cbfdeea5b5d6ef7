package io.ramjet.client.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.api.ClientOptions;
import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.api.StoredRecord;
import io.ramjet.rpc.KeyLayout;
import io.ramjet.spi.transport.Locator;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;

/** A client of a fake cluster, which knows only node a at first. */
abstract class ClientFixture {
    final FakeCluster cluster = new FakeCluster();
    final FakeNode a = cluster.a;
    final FakeNode b = cluster.b;
    ClusterClient client = clientOf(FakeCluster.addressOf("a"), ClientOptions.defaults());

    @AfterEach
    void disconnect() {
        cluster.close();
    }

    final ClusterClient clientOf(Locator seed, ClientOptions options) {
        return new ClusterClient(cluster, cluster.loop, new SplittableRandom(1), List.of(seed), options);
    }

    CompletableFuture<Long> increment(byte[] key) {
        return client.call("t", KeyLayout.incrementRequest(key, 1));
    }

    CompletableFuture<Optional<StoredRecord>> read(byte[] key) {
        return client.call("t", KeyLayout.readRequest(key));
    }

    <T> T resultOf(CompletableFuture<T> call) {
        cluster.loop.runFor(1);
        return call.resultNow();
    }

    void assertFails(ErrorCode code, String words, CompletableFuture<?> call) {
        cluster.loop.runFor(1);
        assertThat(call.exceptionNow())
                .hasMessageContaining(words)
                .isInstanceOfSatisfying(
                        RamjetException.class, error -> assertThat(error.code()).isEqualTo(code));
    }
}
