package io.ramjet.launcher.remote;

import io.ramjet.api.Change;
import io.ramjet.api.ErrorCode;
import io.ramjet.api.Limits;
import io.ramjet.api.Ramjet;
import io.ramjet.api.RamjetException;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code ramjet put}. */
@Command(name = "put", description = "Store a value under a key.")
public final class PutCommand implements Callable<Integer> {
    @Mixin
    private final ServerOption server = new ServerOption();

    @Mixin
    private final TableOption table = new TableOption();

    @Parameters(index = "0", paramLabel = "KEY", description = "The key.")
    private String key = "";

    @Parameters(
            index = "1",
            arity = "0..1",
            paramLabel = "VALUE",
            description = "The value. Put -- before a key or value that starts with a dash.")
    private @Nullable String value;

    @Option(names = "--stdin", description = "Take the value from standard input, byte for byte.")
    private boolean fromInput;

    @Option(
            names = "--ttl",
            paramLabel = "TIME",
            converter = DurationConverter.class,
            description = "Let the record expire after this time, such as 500ms, 30s, 10m, 2h or 7d.")
    private @Nullable Duration timeToLive;

    @Option(names = "--if-absent", description = "Fail if the key exists.")
    private boolean ifAbsent;

    @Override
    public Integer call() {
        if (fromInput == (value != null)) {
            throw server.wrongCall("give either a VALUE or --stdin, as in 'ramjet put KEY VALUE'");
        }
        if (timeToLive != null && timeToLive.isZero()) {
            throw server.wrongCall("--ttl must be at least 1ms");
        }
        ArgumentBytes bytes = new ArgumentBytes(server);
        Change change = Change.write(bytes.of(key), value == null ? readInput() : bytes.of(value));
        change = timeToLive == null ? change : change.expireAfter(timeToLive);
        try (Ramjet client = server.connect()) {
            if (!table.of(client).apply(ifAbsent ? change.ifAbsent() : change).applied()) {
                throw new RamjetException(
                        ErrorCode.INVALID_ARGUMENT,
                        "the key '" + Escapes.of(change.key()) + "' exists; leave out --if-absent to replace it");
            }
        }
        return 0;
    }

    private static byte[] readInput() {
        try {
            byte[] input = System.in.readNBytes(Limits.MAX_VALUE_BYTES + 1);
            if (input.length > Limits.MAX_VALUE_BYTES) {
                throw new RamjetException(
                        ErrorCode.TOO_LARGE,
                        "the input is over the limit of " + Limits.MAX_VALUE_BYTES + " bytes for a value; split it");
            }
            return input;
        } catch (IOException e) {
            throw new RamjetException(ErrorCode.UNAVAILABLE, "cannot read the input: " + e.getMessage(), e);
        }
    }
}
