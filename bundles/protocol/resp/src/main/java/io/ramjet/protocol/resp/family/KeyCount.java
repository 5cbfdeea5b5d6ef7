package io.ramjet.protocol.resp.family;

import io.ramjet.protocol.resp.cluster.Errands;
import io.ramjet.protocol.resp.command.Call;
import io.ramjet.protocol.resp.command.Family;
import io.ramjet.protocol.resp.command.Routing;
import io.ramjet.protocol.resp.command.Suspension;
import io.ramjet.spi.store.ClusterMap;
import io.ramjet.spi.store.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;

/** Counts the keys in a range of slots: over the whole cluster, or with redirects only those of this node. */
final class KeyCount {
    private static final String ERRAND = "count";

    private KeyCount() {}

    static void defineErrand(Family errands) {
        errands.define(ERRAND + " first-slot last-slot", "Counts as far as this node owns the slots, and says how far.")
                .arity(3)
                .handler(KeyCount::serveErrand);
    }

    static void reply(Call call, int firstSlot, int lastSlot) {
        Table table = call.table();
        long own = 0;
        List<ClusterMap.Tablet> others = new ArrayList<>();
        for (ClusterMap.Tablet tablet :
                table == null ? List.<ClusterMap.Tablet>of() : table.map().tablets()) {
            int first = Math.max(firstSlot, tablet.firstSlot());
            int last = Math.min(lastSlot, tablet.lastSlot());
            if (table != null && first <= last && table.owns(first) && lastOwned(table, first, last) == last) {
                own += countHere(call, table, first, last);
            } else if (first <= last && call.server().routing() == Routing.FORWARD) {
                others.add(tablet);
            }
        }
        if (others.isEmpty()) {
            call.reply().integer(own);
            return;
        }
        Errands errands = new Errands(call.server(), call.client().database());
        CompletableFuture<Long> total = others.stream()
                .map(tablet ->
                        ask(errands, Math.max(firstSlot, tablet.firstSlot()), Math.min(lastSlot, tablet.lastSlot())))
                .reduce(CompletableFuture.completedFuture(own), (sum, part) -> sum.thenCombine(part, Long::sum));
        call.resumeWith(resumed -> resumed.reply().integer(Errands.result(total)));
        throw new Suspension(total);
    }

    // A recovery may have split the range by the time that the errand arrives.
    private static CompletableFuture<Long> ask(Errands errands, int firstSlot, int lastSlot) {
        return errands.ask(firstSlot, ERRAND, firstSlot, lastSlot).thenCompose(reply -> {
            long count = reply.number();
            int reached = (int) reply.number();
            return reached >= lastSlot
                    ? CompletableFuture.completedFuture(count)
                    : ask(errands, reached + 1, lastSlot).thenApply(rest -> count + rest);
        });
    }

    private static void serveErrand(Call call) {
        Table table = Objects.requireNonNull(call.table());
        int first = ClusterCommands.slot(call.arguments().integer(1), "Invalid slot");
        int last = lastOwned(table, first, ClusterCommands.slot(call.arguments().integer(2), "Invalid slot"));
        call.reply().integer(countHere(call, table, first, last));
        call.reply().integer(last);
    }

    /** The end of the run of this node's slots that follow the first. */
    private static int lastOwned(Table table, int firstSlot, int lastSlot) {
        int last = table.ownsAll() ? Math.max(firstSlot, lastSlot) : firstSlot;
        while (last < lastSlot && table.owns(last + 1)) {
            last++;
        }
        return last;
    }

    private static long countHere(Call call, Table table, int firstSlot, int lastSlot) {
        call.check(call.store().count(table, firstSlot, lastSlot));
        return call.store().counted();
    }
}
