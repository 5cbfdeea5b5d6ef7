package io.ramjet.client.cluster;

import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Reads have no saved result. One that is repeated could therefore see a change that its caller made after it, if both
 * ran and their replies were lost. Each such read is tied to the first change that could have done so, and its result
 * counts only if that change turns out not to have run before.
 */
final class ReadGuards {
    // Stand-ins for a slot: a change of any slot, and a change of several.
    private static final int ANY = -1;
    private static final int SEVERAL = -2;

    private ReadGuards() {}

    private record Place(@Nullable String table, int slot) {}

    /** Ties the reads among the calls that a connection has left unanswered. */
    static void tie(Deque<Call<?>> unanswered) {
        Map<Place, Call<?>> nextChange = new HashMap<>();
        for (Call<?> call : unanswered.reversed()) {
            boolean several = call.request.spread() != null;
            int slot = call.request.slot();
            if (call.canApply()) {
                nextChange.put(new Place(call.table, several ? SEVERAL : slot), call);
                nextChange.put(new Place(call.table, ANY), call);
            } else if (call.kind == Call.Kind.PIPELINED
                    && call.table != null
                    && !call.mutates()
                    && call.laterChange == null) {
                call.laterChange = earlier(
                        nextChange.get(new Place(call.table, several ? ANY : slot)),
                        nextChange.get(new Place(call.table, SEVERAL)));
            }
        }
    }

    private static @Nullable Call<?> earlier(@Nullable Call<?> first, @Nullable Call<?> second) {
        return first == null || (second != null && second.sequence < first.sequence) ? second : first;
    }
}
