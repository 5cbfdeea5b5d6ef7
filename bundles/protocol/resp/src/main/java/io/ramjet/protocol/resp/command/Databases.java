package io.ramjet.protocol.resp.command;

import io.ramjet.protocol.resp.wire.RespError;
import io.ramjet.spi.store.Catalog;
import java.util.List;
import java.util.stream.IntStream;

/** Redis's numbered databases as tables. One whose table does not exist is empty. */
public final class Databases {
    public static final int COUNT = 16;

    private static final List<String> NAMES = IntStream.range(0, COUNT)
            .mapToObj(index -> index == 0 ? Catalog.DEFAULT_TABLE : "db" + index)
            .toList();

    private Databases() {}

    public static String tableName(int database) {
        return NAMES.get(database);
    }

    /** Returns the number if it is a database's. */
    public static int check(int database) {
        if (database < 0 || database >= COUNT) {
            throw RespError.of("DB index is out of range");
        }
        return database;
    }
}
