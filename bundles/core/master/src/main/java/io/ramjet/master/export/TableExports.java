package io.ramjet.master.export;

import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.store.Hint;
import io.ramjet.spi.transport.RegionExporter;
import java.util.function.LongConsumer;

/** One table's copies, for as long as its name, its engine and its tablets stay as they are. */
public final class TableExports {
    private final Exports exports;
    private final long tableId;
    private volatile boolean open = true;

    public TableExports(Exports exports, long tableId) {
        this.exports = exports;
        this.tableId = tableId;
    }

    /** Whether the transport has an area. If not, one is ordered. */
    public boolean isReady(RegionExporter exporter) {
        return exports.areaOf(exporter) != null;
    }

    /** Under the slot's lock. The hint counts only if this {@link #isOpen} afterwards. */
    public boolean publish(RegionExporter exporter, Key key, RecordView record, Hint into) {
        ExportArea area = exports.areaOf(exporter);
        return area != null && area.publish(tableId, key.hash(), record, into);
    }

    /** Under the slot's lock, before the key's record changes. */
    public void withdraw(Key key) {
        exports.withdraw(key.hash());
    }

    /** What an engine tells before it evicts a key. It is the same for all tables, and outlasts this. */
    public LongConsumer evictions() {
        return exports.withdrawal;
    }

    public void withdrawAll() {
        exports.withdrawTable(tableId);
    }

    public boolean isOpen() {
        return open;
    }

    public void close() {
        open = false;
        withdrawAll();
    }
}
