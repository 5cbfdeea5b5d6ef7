package io.ramjet.spi.store;

import io.ramjet.api.Durability;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The tables. Any thread may call it. Look-ups allocate nothing. A change completes once it is durable and visible
 * here, or fails with a {@link io.ramjet.api.RamjetException}.
 */
public interface Catalog {
    /** The table that always exists, and is Redis database 0. */
    String DEFAULT_TABLE = "default";

    @Nullable
    Table find(String name);

    @Nullable
    Table find(long id);

    List<Table> tables();

    /** Creates a table. A null engine or durability means the node's setting. */
    CompletableFuture<Void> create(String name, @Nullable String engine, @Nullable Durability durability);

    CompletableFuture<Void> drop(String name);

    /** Empties the tables at one stroke, by giving each a new id. */
    CompletableFuture<Void> flush(List<String> names);

    /** Lets two tables trade names. */
    CompletableFuture<Void> swap(String first, String second);

    /** Completes when the table's records, the earlier ones too, have the new durability. */
    CompletableFuture<Void> setDurability(String name, Durability durability);

    /** Allows one-sided reads of a table, or ends them. */
    default CompletableFuture<Void> setOneSidedReads(String name, boolean allowed) {
        return CompletableFuture.failedFuture(new UnsupportedOperationException("this store has no one-sided reads"));
    }
}
