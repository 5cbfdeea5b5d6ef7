package io.ramjet.launcher.remote;

import io.ramjet.api.Ramjet;
import io.ramjet.api.ScanOptions;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code ramjet scan}. */
@Command(
        name = "scan",
        description = {
            "List a table's records, one a line.",
            "A line is the key, a tab and the value; the order is arbitrary. Backslashes, control characters and bytes"
                    + " that are not UTF-8 are escaped, as \\\\, \\n, \\r, \\t and \\xNN."
        })
public final class ScanCommand implements Callable<Integer> {
    @Mixin
    private final ServerOption server = new ServerOption();

    @Mixin
    private final TableOption table = new TableOption();

    @Option(names = "--prefix", paramLabel = "TEXT", description = "Only the keys that start with this.")
    private String prefix = "";

    @Option(names = "--limit", paramLabel = "N", description = "Stop after this many records.")
    private long limit = Long.MAX_VALUE;

    @Option(names = "--keys", description = "Only the keys, without their values.")
    private boolean keysOnly;

    @Override
    public Integer call() {
        if (limit < 0) {
            throw server.wrongCall("--limit must not be negative");
        }
        ScanOptions options = ScanOptions.defaults().withPrefix(new ArgumentBytes(server).of(prefix));
        try (Ramjet client = server.connect();
                StandardOutput out = new StandardOutput()) {
            table.of(client)
                    .scan(keysOnly ? options.withoutValues() : options)
                    .limit(limit)
                    .takeWhile(record -> out.isRead())
                    .forEach(record ->
                            out.line(Escapes.of(record.key()) + (keysOnly ? "" : "\t" + Escapes.of(record.value()))));
        }
        return 0;
    }
}
