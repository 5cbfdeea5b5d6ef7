package io.ramjet.testkit.pmem;

import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.engine.EngineTable;
import io.ramjet.spi.engine.WriteBatch;
import io.ramjet.testkit.engine.Driver;
import io.ramjet.testkit.engine.Name;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Removals that throw once the engine has carried out the first of them, as a lack of heap might. */
public final class FailingBatch implements WriteBatch {
    private final Driver driver;
    private final EngineTable table;
    private final List<Name> names;

    /** The first name is stored. */
    public FailingBatch(Driver driver, EngineTable table, List<Name> names) {
        this.driver = driver;
        this.table = table;
        this.names = names;
    }

    /** Gives itself to the driver's session. */
    public void apply() {
        driver.session().enter();
        try {
            driver.session().write(this);
        } finally {
            driver.session().exit();
        }
    }

    @Override
    public int size() {
        return names.size();
    }

    @Override
    public EngineTable table(int index) {
        if (!driver.session().peek(table, driver.key(names.getFirst()), new RecordView())) {
            throw new IllegalStateException("the batch fails halfway");
        }
        return table;
    }

    @Override
    public Key key(int index) {
        return driver.key(names.get(index));
    }

    @Override
    public @Nullable RecordView record(int index) {
        return null;
    }
}
