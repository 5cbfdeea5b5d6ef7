package io.ramjet.engine.log;

import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * The open tables, by the small number that their records carry. A number is used again after its table is destroyed;
 * that is safe, since no index of the new table points to the old one's records.
 */
final class Tables {
    private final AtomicReferenceArray<@Nullable LogTable> byNumber = new AtomicReferenceArray<>(Records.MAX_TABLES);

    synchronized LogTable add(IntFunction<LogTable> create) {
        for (int number = 0; number < byNumber.length(); number++) {
            if (byNumber.get(number) == null) {
                LogTable table = create.apply(number);
                byNumber.set(number, table);
                return table;
            }
        }
        throw new IllegalStateException("the log engine holds at most " + Records.MAX_TABLES + " tables");
    }

    void remove(LogTable table) {
        byNumber.compareAndSet(table.number(), table, null);
    }

    @Nullable
    LogTable get(int number) {
        return byNumber.get(number);
    }

    void forEach(Consumer<LogTable> action) {
        for (int number = 0; number < byNumber.length(); number++) {
            LogTable table = byNumber.get(number);
            if (table != null) {
                action.accept(table);
            }
        }
    }
}
