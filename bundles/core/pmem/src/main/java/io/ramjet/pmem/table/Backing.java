package io.ramjet.pmem.table;

import io.ramjet.pmem.Region;

/** Gets disk space ahead of the writers, so that they seldom wait for it. */
final class Backing {
    private static final long LEAST_LEAD_BYTES = 32L << 20;
    private static final long MOST_LEAD_BYTES = 1L << 30;

    private final Parts parts;
    private final Region region;
    private final Layout layout;
    // Under the writers' lock: the high water at which more is asked for, and whether it has been reached.
    private int askAtPage;
    private boolean asked;

    Backing(Parts parts, Region region) {
        this.parts = parts;
        this.region = region;
        layout = parts.layout;
    }

    /** Called by writers, under their lock. */
    void noteUse() {
        if (!asked && parts.slabs.map().highWater() >= askAtPage) {
            asked = true;
            parts.room.ring();
        }
    }

    /** For the keeper: gets what writers have asked for, and at least so many pages in all if the disk has them. */
    void extend(int leastPages) {
        int needed = Math.min(layout.pages(), Math.max(leastPages, parts.room.takeDiskPages()));
        int inUse;
        synchronized (parts.lock) {
            if (!asked && needed == 0) {
                return;
            }
            inUse = Math.max(parts.slabs.map().highWater(), parts.account.pagesFor(parts.account.liveBytes()));
        }
        int lead = layout.pagesFor(Math.clamp(layout.offsetOf(inUse) / 4, LEAST_LEAD_BYTES, MOST_LEAD_BYTES));
        lead = Math.min(lead, layout.pages() / 8);
        int wanted = Math.min(layout.pages(), Math.max(needed, inUse) + lead);
        int backed = layout.pagesBefore(region.backedBytes());
        int before = backed;
        boolean got = true;
        while (wanted > backed && !region.back(layout.offsetOf(wanted))) {
            got = false;
            int halfway = backed + (wanted - backed) / 2;
            wanted = wanted > needed && halfway < needed ? needed : halfway;
        }
        backed = layout.pagesBefore(region.backedBytes());
        synchronized (parts.lock) {
            parts.slabs.grow();
            parts.account.grow();
            asked = false;
            askAtPage = got && backed < layout.pages() ? Math.max(inUse + 1, backed - lead / 2) : Integer.MAX_VALUE;
        }
        // A smaller request that needed nothing says nothing of the disk, and a refusal's cause is yet to be read.
        if (backed < needed || backed > before) {
            parts.room.noteDisk(backed < needed);
        }
    }
}
