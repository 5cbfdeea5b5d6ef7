package io.ramjet.poll;

import io.ramjet.spi.transport.Locator;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;

/** The locators that have failed, each left alone for a while that doubles if it fails again. It is for one loop. */
public final class Setbacks {
    private static final long FIRST_PAUSE_NS = 1_000_000_000L;
    private static final long MAX_PAUSE_NS = 16 * FIRST_PAUSE_NS;

    private final Map<Locator, Setback> latest = new HashMap<>();

    private record Setback(long atNs, long pauseNs) {}

    /** Whether it is too early to try the locator again. */
    public boolean bars(Locator locator, long nowNs) {
        Setback setback = latest.get(locator);
        return setback != null && nowNs - setback.atNs() < setback.pauseNs();
    }

    /** Notes a failure. Those of several connections at one time count once. */
    public void note(Locator locator, long nowNs) {
        if (!bars(locator, nowNs)) {
            Setback last = latest.get(locator);
            long pauseNs = last == null || nowNs - last.atNs() > 2 * MAX_PAUSE_NS
                    ? FIRST_PAUSE_NS
                    : Math.min(2 * last.pauseNs(), MAX_PAUSE_NS);
            latest.put(locator, new Setback(nowNs, pauseNs));
        }
    }

    /** Forgets the others, so that one which is offered again is tried at once. */
    public void keepOnly(Collection<Locator> offered) {
        latest.keySet().retainAll(offered);
    }
}
