package io.ramjet.launcher.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ramjet.api.AsyncTable;
import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.api.StoredRecord;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.ToLongFunction;
import java.util.random.RandomGenerator;

/** Makes the keys and values of a run, and starts its operations. Any thread may call it. */
final class Operations {
    private static final byte[] KEY_FORM = "bench:0000000000".getBytes(UTF_8);

    private final ToLongFunction<RandomGenerator> records;
    private final byte[] value;

    Operations(ToLongFunction<RandomGenerator> records, int valueBytes, RandomGenerator random) {
        this.records = records;
        value = new byte[valueBytes];
        for (int i = 0; i < valueBytes; i++) {
            value[i] = (byte) random.nextInt('a', 'z' + 1);
        }
    }

    CompletableFuture<?> insert(AsyncTable table, long record) {
        return table.write(key(record), value);
    }

    CompletableFuture<?> start(AsyncTable table, Workload.Kind kind, RandomGenerator random) {
        byte[] key = key(records.applyAsLong(random));
        return switch (kind) {
            case READ -> table.read(key).thenApply(found -> require(found, key));
            case UPDATE -> table.write(key, value);
            case READ_MODIFY_WRITE ->
                table.read(key).thenCompose(found -> table.write(key, modify(require(found, key))));
        };
    }

    private static byte[] key(long record) {
        byte[] key = KEY_FORM.clone();
        int at = key.length;
        for (long rest = record; rest > 0; rest /= 10) {
            key[--at] = (byte) ('0' + rest % 10);
        }
        return key;
    }

    private static byte[] require(Optional<StoredRecord> found, byte[] key) {
        return found.orElseThrow(() -> new RamjetException(
                        ErrorCode.INVALID_ARGUMENT,
                        "the record " + new String(key, UTF_8) + " is missing; load the table first"))
                .value();
    }

    private static byte[] modify(byte[] value) {
        if (value.length > 0) {
            value[0] = (byte) (value[0] >= 'z' ? 'a' : value[0] + 1);
        }
        return value;
    }
}
