package io.ramjet.itests.client;

import io.ramjet.api.Ramjet;
import io.ramjet.api.Table;
import io.ramjet.itests.NodeProcess;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** One durable node and a client of it, for all the tests that leave it running. Each takes a table of its own. */
final class SharedNode implements BeforeAllCallback {
    private static final AtomicInteger TABLES = new AtomicInteger();

    private Running running;

    private record Running(NodeProcess node, Ramjet client) implements AutoCloseable {
        static Running start() {
            NodeProcess node = NodeProcess.start("memory=512m");
            return new Running(node, Ramjet.connect(node.server()));
        }

        @Override
        public void close() {
            try (node) {
                client.close();
            }
        }
    }

    @Override
    public void beforeAll(ExtensionContext context) {
        running = context.getRoot()
                .getStore(ExtensionContext.Namespace.GLOBAL)
                .getOrComputeIfAbsent(Running.class, _ -> Running.start(), Running.class);
    }

    NodeProcess process() {
        return running.node();
    }

    Ramjet client() {
        return running.client();
    }

    Table newTable() {
        return client().createTable("t" + TABLES.incrementAndGet());
    }
}
