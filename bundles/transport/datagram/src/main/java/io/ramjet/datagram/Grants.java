package io.ramjet.datagram;

import io.ramjet.datagram.Counters.Count;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Shares out what one driver can take in, among the peers that have more than their allowance to send. As in Homa, the
 * one with the fewest bytes to go comes first. It gets up to three quarters, and the next the rest, so that a slow
 * sender leaves no gap. Those that get nothing still move by their allowance.
 */
final class Grants {
    /** The most memory that one endpoint's grants promise. Only receivers that have stopped come near it. */
    static final int MAX_PROMISED_BYTES = 64 << 20;

    // More would only stand in the driver's queue, ahead of short messages.
    private static final int MAX_BUDGET_BYTES = 512 << 10;
    private static final long STALL_NS = 20_000_000;

    private final List<Account> open = new ArrayList<>();
    private final Counters counters;
    private final int budget;
    private boolean changed;

    /** Half of the capacity is left for allowances. */
    Grants(int capacityBytes, Counters counters) {
        this.counters = counters;
        budget = Math.min(capacityBytes / 2, MAX_BUDGET_BYTES);
    }

    void give(long nowNs) {
        if (!changed) {
            return;
        }
        changed = false;
        open.removeIf(Account::closeIfSettled);
        long unawaited = budget;
        long unpromised = MAX_PROMISED_BYTES;
        for (int i = 0; i < open.size(); i++) {
            Account account = open.get(i);
            unpromised -= account.inbound.promised();
            unawaited -= account.isStalled(nowNs) ? 0 : account.inbound.awaited();
        }
        for (long left = Math.min(unawaited, unpromised); left > 0; ) {
            Account shortest = shortest(nowNs);
            if (shortest == null) {
                return;
            }
            left -= shortest.grant(left, nowNs);
        }
    }

    private @Nullable Account shortest(long nowNs) {
        Account shortest = null;
        for (int i = 0; i < open.size(); i++) {
            Account account = open.get(i);
            if (account.wanted() > 0
                    && account.connection.takesBytes()
                    && !account.isStalled(nowNs)
                    && (shortest == null || account.inbound.remaining() < shortest.inbound.remaining())) {
                shortest = account;
            }
        }
        return shortest;
    }

    /** What one connection wants and has been granted. */
    final class Account {
        private final DatagramConnection connection;
        private final Inbound inbound;
        private boolean isOpen;
        private long movedAtNs;

        Account(DatagramConnection connection, Inbound inbound) {
            this.connection = connection;
            this.inbound = inbound;
        }

        void onBytes(long nowNs) {
            movedAtNs = nowNs;
        }

        /** Called when the peer has sent or announced bytes, or the user has taken some or gone. */
        void onChange() {
            if (!isOpen && inbound.needsGrant()) {
                isOpen = true;
                open.add(this);
            }
            changed |= isOpen;
        }

        private boolean closeIfSettled() {
            isOpen = !connection.isOver() && (inbound.needsGrant() || inbound.promised() > 0);
            return !isOpen;
        }

        // A sender that has died or lost its packets must not keep its share from the others.
        private boolean isStalled(long nowNs) {
            return inbound.awaited() > 0 && nowNs - movedAtNs > STALL_NS;
        }

        private long wanted() {
            return inbound.wanted(budget / 4 * 3);
        }

        private long grant(long most, long nowNs) {
            long bytes = Math.min(wanted(), most);
            if (inbound.awaited() == 0) {
                movedAtNs = nowNs;
            }
            inbound.grant(bytes);
            counters.add(Count.GRANTS_GIVEN);
            if (inbound.hasNews()) {
                connection.acknowledgeSoon();
            }
            return bytes;
        }
    }
}
