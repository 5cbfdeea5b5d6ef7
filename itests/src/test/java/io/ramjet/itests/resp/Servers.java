package io.ramjet.itests.resp;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.itests.NodeProcess;
import io.ramjet.itests.RedisProcess;
import java.io.IOException;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** One node and one redis-server for all of this package's tests, emptied before each. They stop with the run. */
final class Servers implements BeforeEachCallback {
    private static final ExtensionContext.Namespace SHARED = ExtensionContext.Namespace.create(Servers.class);

    private ExtensionContext.Store store;

    @Override
    public void beforeEach(ExtensionContext context) throws IOException {
        store = context.getRoot().getStore(SHARED);
        flush(port());
        RedisProcess redis = store.get(RedisProcess.class, RedisProcess.class);
        if (redis != null) {
            flush(redis.port());
        }
    }

    NodeProcess node() {
        return store.getOrComputeIfAbsent(NodeProcess.class, _ -> NodeProcess.start("memory=1g"), NodeProcess.class);
    }

    int port() {
        return node().respPort();
    }

    /** Without compression, its DUMP payloads equal Ramjet's. */
    int redisPort() {
        return store.getOrComputeIfAbsent(
                        RedisProcess.class, _ -> RedisProcess.start("--rdbcompression", "no"), RedisProcess.class)
                .port();
    }

    Wire ramjet() throws IOException {
        return new Wire(port());
    }

    Wire redis() throws IOException {
        return new Wire(redisPort());
    }

    private static void flush(int port) throws IOException {
        try (Wire wire = new Wire(port)) {
            assertThat(wire.call("FLUSHALL")).isEqualTo("+OK\r\n");
        }
    }
}
