package io.ramjet.protocol.resp;

import static io.ramjet.protocol.resp.RespSessionTest.array;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.store.Outcome;
import io.ramjet.spi.store.Table;
import java.lang.management.ManagementFactory;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs with unchecked memory, because the checks allocate. */
@Tag("unchecked")
class AllocationTest {
    private static final int BATCHES = 2000;
    private static final int PAIRS = 64;

    private final ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();

    @ParameterizedTest
    @ValueSource(strings = {"SET key value", "SET key value EX 100", "SETEX key 100 value"})
    void getAndSetAllocateNothing(String set) {
        try (FakeStore store = new OneRecord();
                FakeConnection connection = new FakeConnection(new RespProvider().start(store.store(), null), store);
                Text batch = Text.of((array(set.split(" ")) + array("GET", "key")).repeat(PAIRS))) {
            allocatedBytes(connection, batch);
            // The fake catalog allocates a few bytes for each batch. One object for each request would be 16 or more.
            assertThat(allocatedBytes(connection, batch)).isLessThan(BATCHES * PAIRS);
            assertThat(connection.written()).isEqualTo("+OK\r\n$5\r\nvalue\r\n".repeat(PAIRS));
        }
    }

    private long allocatedBytes(FakeConnection connection, Text batch) {
        long before = threads.getCurrentThreadAllocatedBytes();
        for (int i = 0; i < BATCHES; i++) {
            connection.serve(batch);
        }
        return threads.getCurrentThreadAllocatedBytes() - before;
    }

    private static final class OneRecord extends FakeStore {
        private final RecordView last = new RecordView();

        @Override
        public void prefetch(Table table, Key[] keys, int count) {}

        @Override
        public Outcome get(Table table, Key key, RecordView into) {
            into.set(last);
            return Outcome.DONE;
        }

        @Override
        public Outcome put(Table table, Key key, RecordView record) {
            last.set(record);
            return Outcome.DONE;
        }
    }
}
