package io.ramjet.launcher.remote;

import io.ramjet.api.Ramjet;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code ramjet delete}. */
@Command(name = "delete", description = "Remove a key.")
public final class DeleteCommand implements Callable<Integer> {
    @Mixin
    private final ServerOption server = new ServerOption();

    @Mixin
    private final TableOption table = new TableOption();

    @Parameters(paramLabel = "KEY", description = "The key. If there is no such key, the exit code is 1.")
    private String key = "";

    @Override
    public Integer call() {
        byte[] keyBytes = new ArgumentBytes(server).of(key);
        try (Ramjet client = server.connect()) {
            if (!table.of(client).delete(keyBytes)) {
                throw table.noSuchKey(keyBytes);
            }
        }
        return 0;
    }
}
