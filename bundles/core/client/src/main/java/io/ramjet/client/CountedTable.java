package io.ramjet.client;

import io.ramjet.api.Durability;
import io.ramjet.api.ErrorCode;
import io.ramjet.api.Limits;
import io.ramjet.api.RamjetException;
import io.ramjet.api.TableInfo;
import io.ramjet.rpc.TableLayout;
import java.util.Optional;

/** A table with its records on all nodes. */
record CountedTable(
        String name, String engine, Durability durability, boolean allowsOneSidedReads, long records, long payloadBytes)
        implements TableInfo {
    /** Asks the owner of each tablet. The result is empty if the table has been dropped since it was listed. */
    static Optional<TableInfo> count(NativeClient client, TableLayout.Listed table, boolean oneSided) {
        long records = 0;
        long payloadBytes = 0;
        try {
            for (int slot = 0; slot < Limits.SLOTS; ) {
                TableLayout.Count count = client.call(table.name(), TableLayout.countRequest(slot));
                records += count.records();
                payloadBytes += count.payloadBytes();
                slot = Math.max(slot + 1, count.nextSlot());
            }
        } catch (RamjetException e) {
            if (e.code() == ErrorCode.NO_SUCH_TABLE) {
                return Optional.empty();
            }
            throw e;
        }
        return Optional.of(
                new CountedTable(table.name(), table.engine(), table.durability(), oneSided, records, payloadBytes));
    }
}
