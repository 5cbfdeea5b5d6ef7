package io.ramjet.itests.sim.check;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Looks for one order of a history's calls that agrees with their times and explains every answer. It is the search
 * of Wing and Gong, with a memory of the places at which it has failed.
 */
public final class Linearizability {
    private static final int MAX_STEPS = 2_000_000;

    private final List<Call> answered;
    private final List<Call> open;
    private final BitSet placed = new BitSet();
    private final BitSet placedOpen = new BitSet();
    /** The sets of open calls with which each place was left. Using more of them cannot help. */
    private final Map<Place, List<BitSet>> visited = new HashMap<>();

    private Call furthest;
    private int steps;

    private record Place(BitSet placed, Keys keys) {}

    private Linearizability(List<Call> history) {
        List<Call> calls =
                history.stream().sorted(Comparator.comparingLong(Call::startNs)).toList();
        answered = calls.stream().filter(Call::isAnswered).toList();
        open = calls.stream().filter(call -> !call.isAnswered()).toList();
    }

    /**
     * The first call, by the time of its answer, that no order explains together with those before it.
     *
     * @throws IllegalStateException if the search is too long, so that no history passes unchecked
     */
    public static Optional<Call> firstUnexplained(Keys initial, List<Call> history) {
        Linearizability search = new Linearizability(history);
        return search.completes(initial) ? Optional.empty() : Optional.of(search.furthest);
    }

    private boolean completes(Keys keys) {
        List<Integer> ready = ready();
        if (ready.isEmpty()) {
            return true;
        }
        Call due = answered.get(ready.getFirst());
        if (furthest == null || due.endNs() > furthest.endNs()) {
            furthest = due;
        }
        if (!isNew(keys)) {
            return false;
        }
        for (int index : ready) {
            Effect effect = answered.get(index).effect();
            // What fits here and changes nothing may as well stand here.
            if (effect.isObservation() && effect.apply(keys).contains(keys)) {
                return follow(placed, index, List.of(keys));
            }
        }
        for (int index : ready) {
            if (follow(placed, index, answered.get(index).effect().apply(keys))) {
                return true;
            }
        }
        for (int i = open.size() - 1; i >= 0; i--) {
            Call call = open.get(i);
            if (call.startNs() <= due.endNs()
                    && !placedOpen.get(i)
                    && follow(placedOpen, i, call.effect().apply(keys))) {
                return true;
            }
        }
        return false;
    }

    /** The answered calls that may come next, with the one that is answered first in front. */
    private List<Integer> ready() {
        List<Integer> ready = new ArrayList<>();
        long dueNs = Call.NEVER;
        int i = placed.nextClearBit(0);
        for (; i < answered.size() && answered.get(i).startNs() <= dueNs; i = placed.nextClearBit(i + 1)) {
            ready.add(i);
            dueNs = Math.min(dueNs, answered.get(i).endNs());
        }
        ready.sort(Comparator.comparingLong(index -> answered.get(index).endNs()));
        return ready;
    }

    private boolean follow(BitSet set, int index, List<Keys> outcomes) {
        set.set(index);
        for (Keys outcome : outcomes) {
            if (completes(outcome)) {
                return true;
            }
        }
        set.clear(index);
        return false;
    }

    private boolean isNew(Keys keys) {
        if (++steps > MAX_STEPS) {
            throw new IllegalStateException("the history has too many unknown outcomes to be checked");
        }
        List<BitSet> earlier =
                visited.computeIfAbsent(new Place((BitSet) placed.clone(), keys), _ -> new ArrayList<>());
        BitSet unused = new BitSet();
        unused.set(0, open.size());
        unused.andNot(placedOpen);
        return earlier.stream().allMatch(unused::intersects) && earlier.add((BitSet) placedOpen.clone());
    }
}
