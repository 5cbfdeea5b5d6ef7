package io.ramjet.rpc.server;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.spi.store.Catalog;
import io.ramjet.spi.store.Table;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The table ids that a connection has opened, each with the name that it was opened by. An id serves only while that
 * name still means it. Once refused it stays refused until it is opened again, so that a later call cannot overtake one
 * that the client has to repeat.
 */
final class OpenTables {
    private final Catalog catalog;
    private long[] ids = {};
    private String[] names = {};
    private int count;

    OpenTables(Catalog catalog) {
        this.catalog = catalog;
    }

    long open(String name) {
        Table table = catalog.find(name);
        if (table == null) {
            throw new RamjetException(
                    ErrorCode.NO_SUCH_TABLE,
                    "there is no table '" + name + "'; create it, or see which there are with 'ramjet table list'");
        }
        // Stale ids go, so there are never more than there are tables.
        for (int i = count - 1; i >= 0; i--) {
            if (ids[i] == table.id() || current(i) == null) {
                remove(i);
            }
        }
        if (count == ids.length) {
            ids = Arrays.copyOf(ids, 2 * count + 1);
            names = Arrays.copyOf(names, ids.length);
        }
        ids[count] = table.id();
        names[count++] = name;
        return table.id();
    }

    /** The table, or null if the id is stale. */
    @Nullable
    Table find(long id) {
        int index = indexOf(id);
        Table table = index < 0 ? null : current(index);
        if (table == null) {
            close(id);
        }
        return table;
    }

    void close(long id) {
        int index = indexOf(id);
        if (index >= 0) {
            remove(index);
        }
    }

    private int indexOf(long id) {
        for (int i = 0; i < count; i++) {
            if (ids[i] == id) {
                return i;
            }
        }
        return -1;
    }

    private @Nullable Table current(int index) {
        Table table = catalog.find(names[index]);
        return table != null && table.id() == ids[index] ? table : null;
    }

    private void remove(int index) {
        count--;
        ids[index] = ids[count];
        names[index] = names[count];
    }
}
