package io.ramjet.engine.tiered;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.Limits;
import io.ramjet.api.RamjetException;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.engine.NotResident;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What a session does about gets that find their values cold. It gathers them into fetches, which start when the
 * session exits.
 *
 * <p>A caller that needs several values at once keeps each in a view of its own, and one that fills a view again is
 * done with what came before. So a run of gets into distinct views is taken for one operation. If it has a miss, its
 * resident values are held until it is repeated, and it is refused when its values could never be resident together.
 */
final class Misses {
    private static final int MAX_GETS = 2 * Limits.MAX_OPERATION_KEYS;
    private static final int MAX_EXPECTED = 256;
    // In the low bits of an entry: the caller has waited for this value, or is about to.
    private static final long AWAITED = 1;

    private final Tiers tiers;
    private final Fetcher fetcher;
    // The gets of this stay, with zero for one that needs no frame. They are looked at only after a miss.
    private final LongList entries = new LongList();
    private final List<RecordView> views = new ArrayList<>();
    // Pairs of a home and a cold entry, from prefetch.
    private final LongList expected = new LongList();
    private IdentityHashMap<RecordView, Integer> lastFilled = new IdentityHashMap<>();
    private int examined;
    private int runStart;
    private long runBytes;
    private boolean runMissed;
    private @Nullable Fetch fetch;

    Misses(Tiers tiers, Fetcher fetcher) {
        this.tiers = tiers;
        this.fetcher = fetcher;
    }

    /** A prefetch may be for a write, so the value is read only if a get of this stay misses. */
    void expect(int home, long entry) {
        if (expected.size() < 2 * MAX_EXPECTED) {
            expected.add(home);
            expected.add(entry);
        }
    }

    @SuppressWarnings("ReferenceEquality")
    void note(RecordView view, long entry, boolean awaited) {
        long marked = entry | (awaited ? AWAITED : 0);
        int size = entries.size();
        if (size > examined && views.get(size - 1) == view) {
            entries.set(size - 1, marked);
            return;
        }
        if (size == MAX_GETS) {
            forgetGets();
        }
        entries.add(marked);
        views.add(view);
    }

    /** Returns what to throw. */
    RuntimeException miss(RecordView view, int home, long entry) {
        tiers.requireReadable(entry);
        note(view, entry, true);
        examine();
        long limit = tiers.dram.togetherBytes();
        if (runBytes > limit) {
            return tooLarge(limit);
        }
        Fetch current = fetch == null ? new Fetch(false) : fetch;
        fetch = current;
        if (current.reads.isEmpty() || current.reads.getLast().entry() != entry) {
            current.add(home, entry, true);
        }
        runMissed = true;
        return new NotResident(current.done);
    }

    static RamjetException tooLarge(long limitBytes) {
        return new RamjetException(
                ErrorCode.TOO_LARGE,
                "the values that the operation reads do not fit together in the " + (Math.max(0, limitBytes) >> 10)
                        + " KiB of memory that the tiered engine has for values: read fewer at once, or raise memory"
                        + " or tiered.memory");
    }

    /** Ends the stay, while the session is still in its epoch. */
    void exit() {
        if (entries.size() > 0) {
            forgetGets();
        }
        submit();
        expected.clear();
    }

    private void forgetGets() {
        if (runMissed) {
            examine();
            endRun(examined);
        }
        if (examined > 0) {
            lastFilled = new IdentityHashMap<>();
        }
        entries.clear();
        views.clear();
        examined = 0;
        runStart = 0;
        runBytes = 0;
    }

    private void examine() {
        for (; examined < entries.size(); examined++) {
            Integer before = lastFilled.put(views.get(examined), examined);
            if (before != null && before >= runStart) {
                endRun(examined);
            }
            long entry = member(examined);
            runBytes += entry == 0 ? 0 : tiers.dram.costOf(Entries.valueLength(entry));
        }
    }

    /**
     * The entry, if it counts for its run. The first may be left over from a lone get, so it counts only once it has
     * been missed; and a lone get that misses is tried twice.
     */
    private long member(int index) {
        long marked = entries.get(index);
        boolean counts = index == runStart ? (marked & AWAITED) != 0 : marked != entries.get(index - 1);
        return counts ? marked & ~AWAITED : 0;
    }

    private void endRun(int end) {
        if (runMissed) {
            int gets = end - runStart;
            long ticks = (gets > 2 ? Places.SECOND_TICKS : Places.BRIEF_TICKS) + Fetch.ticksFor(gets, runBytes);
            for (int i = runStart; i < end; i++) {
                if (member(i) != 0) {
                    Places.hold(member(i), ticks);
                }
            }
            // Values of unrelated calls must not have to be resident together.
            if (fetch != null && fetch.bytes() > tiers.dram.stepBytes()) {
                submit();
            }
        }
        runStart = end;
        runBytes = 0;
        runMissed = false;
    }

    private void submit() {
        Fetch current = fetch;
        if (current == null) {
            return;
        }
        fetch = null;
        Set<Long> asked = new HashSet<>();
        for (int i = 0; expected.size() > 0 && i < Math.min(MAX_EXPECTED, current.reads.size()); i++) {
            asked.add(current.reads.get(i).entry());
        }
        for (int i = 0; i < expected.size(); i += 2) {
            long entry = expected.get(i + 1);
            if (current.bytes() + Entries.valueLength(entry) <= tiers.dram.stepBytes()
                    && Places.isCold(entry)
                    && asked.add(entry)) {
                current.add((int) expected.get(i), entry, false);
            }
        }
        expected.clear();
        fetcher.submit(current);
    }
}
