package io.ramjet.launcher.bench;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.Ramjet;
import io.ramjet.api.RamjetException;
import io.ramjet.api.TableOptions;
import java.util.HexFormat;
import java.util.concurrent.ThreadLocalRandom;

/** A table of the run's own, which is dropped when the run ends, by a signal too. */
final class ScratchTable implements AutoCloseable {
    private final Ramjet client;
    private final String name =
            "bench-" + HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextInt());
    private final Thread onSignal = new Thread(this::drop, "ramjet-bench-cleanup");

    ScratchTable(Ramjet client, TableOptions options) {
        this.client = client;
        client.createTable(name, options);
        Runtime.getRuntime().addShutdownHook(onSignal);
    }

    String name() {
        return name;
    }

    @Override
    public void close() {
        try {
            Runtime.getRuntime().removeShutdownHook(onSignal);
        } catch (IllegalStateException stopping) {
            return;
        }
        drop();
    }

    private void drop() {
        try {
            client.dropTable(name);
        } catch (RamjetException e) {
            if (e.code() != ErrorCode.NO_SUCH_TABLE) {
                System.err.println("ramjet: the run's table may be left; run 'ramjet table drop " + name + "'");
            }
        }
    }
}
