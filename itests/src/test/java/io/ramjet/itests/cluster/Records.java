package io.ramjet.itests.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.api.StoredRecord;
import io.ramjet.api.Table;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/** Numbered records, to be written before a fault and checked after it. */
record Records(int count, int valueBytes) {
    static final Records FEW = new Records(500, 100);

    /** The value as text, or null. */
    static String read(Table table, String key) {
        return table.read(key)
                .map(found -> new String(found.value(), StandardCharsets.UTF_8))
                .orElse(null);
    }

    void writeTo(Table table) {
        IntStream.range(0, count)
                .mapToObj(i -> table.async().write("key" + i, value(i)))
                .toList()
                .forEach(CompletableFuture::join);
    }

    void assertAllIn(Table table) {
        assertThat(missingFrom(table)).isEmpty();
    }

    /** The keys that have no record. One with a wrong value fails the test. */
    List<String> missingFrom(Table table) {
        List<CompletableFuture<Optional<StoredRecord>>> reads = IntStream.range(0, count)
                .mapToObj(i -> table.async().read("key" + i))
                .toList();
        List<String> missing = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            Optional<StoredRecord> found = reads.get(i).join();
            if (found.isEmpty()) {
                missing.add("key" + i);
            } else {
                assertThat(found.get().value()).asString(StandardCharsets.UTF_8).isEqualTo(value(i));
            }
        }
        return missing;
    }

    private String value(int number) {
        return "%010d".formatted(number).repeat(valueBytes / 10);
    }
}
