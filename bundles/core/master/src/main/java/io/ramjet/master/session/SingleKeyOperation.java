package io.ramjet.master.session;

import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.store.KeySet;
import io.ramjet.spi.store.Operation;
import io.ramjet.spi.store.OperationContext;
import io.ramjet.spi.store.Table;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A GET or a SET that cannot take the straight path, as an ordinary operation. It is reused. */
final class SingleKeyOperation implements Operation {
    private final Key key = new Key();

    private @Nullable Table table;
    private RecordView record = new RecordView();
    private boolean writes;
    private boolean found;

    SingleKeyOperation of(Table newTable, Key newKey, RecordView newRecord, boolean newWrites) {
        table = newTable;
        key.set(newKey);
        record = newRecord;
        writes = newWrites;
        return this;
    }

    boolean found() {
        return found;
    }

    @Override
    public void declare(KeySet keys) {
        keys.add(Objects.requireNonNull(table), key);
    }

    @Override
    public void run(OperationContext context) {
        if (writes) {
            record.version(context.write(0, record));
        } else {
            found = context.read(0, record);
        }
    }
}
