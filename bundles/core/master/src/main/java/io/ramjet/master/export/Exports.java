package io.ramjet.master.export;

import io.ramjet.spi.Clock;
import io.ramjet.spi.transport.RegionExporter;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.LongConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A master's areas: one for each transport over which clients ask for hints, made when the first does. */
public final class Exports implements AutoCloseable {
    /** The longest lease that a hint carries. */
    public static final long MAX_LEASE_NS = TimeUnit.MILLISECONDS.toNanos(500);

    private static final Logger LOG = LoggerFactory.getLogger(Exports.class);
    private static final long RETRY_NS = TimeUnit.SECONDS.toNanos(30);
    private static final int MAX_AREAS = 8;

    /** Withdraws a key of any table, by its hash. */
    final LongConsumer withdrawal = this::withdraw;

    private final int areaBytes;
    private final Executor lane;
    private final Clock clock;
    private final long seed;
    private volatile Place[] places = {};
    private long wantedAtNs;
    private boolean closed;

    /** A transport's area, which is null while it is being made, and after that has failed. */
    private static final class Place {
        final RegionExporter exporter;
        final long askedAtNs;
        volatile @Nullable ExportArea area;

        Place(RegionExporter exporter, long askedAtNs) {
            this.exporter = exporter;
            this.askedAtNs = askedAtNs;
        }
    }

    /** The lane may block. */
    public Exports(int areaBytes, Executor lane, Clock clock, long seed) {
        this.areaBytes = areaBytes;
        this.lane = lane;
        this.clock = clock;
        this.seed = seed;
        wantedAtNs = clock.monotonicNs();
    }

    /**
     * Frees the areas of closed transports, and all when no lease on them can be left. It is called a few times a
     * second.
     *
     * @param wanted whether any table allows one-sided reads
     */
    public synchronized void review(boolean wanted) {
        long nowNs = clock.monotonicNs();
        wantedAtNs = wanted ? nowNs : wantedAtNs;
        for (Place place : places) {
            boolean failed = place.area == null && nowNs - place.askedAtNs > RETRY_NS;
            if (failed || !place.exporter.isOpen() || nowNs - wantedAtNs > 2 * MAX_LEASE_NS) {
                remove(place);
            }
        }
    }

    public void report(Map<String, Long> figures) {
        long copies = 0;
        long bytes = 0;
        for (Place place : places) {
            ExportArea area = place.area;
            if (area != null) {
                copies += area.liveCopies();
                bytes += areaBytes;
            }
        }
        figures.put("one_sided_records", copies);
        figures.put("one_sided_bytes", bytes);
    }

    /** Withdraws everything, for good. */
    @Override
    public synchronized void close() {
        closed = true;
        Stream.of(places).forEach(this::remove);
    }

    /** Null until it has been made. */
    @Nullable
    ExportArea areaOf(RegionExporter exporter) {
        for (Place place : places) {
            if (place.exporter.equals(exporter)) {
                return place.area;
            }
        }
        order(exporter);
        return null;
    }

    void withdraw(long hash) {
        for (Place place : places) {
            ExportArea area = place.area;
            if (area != null) {
                area.withdraw(hash);
            }
        }
    }

    void withdrawTable(long tableId) {
        for (Place place : places) {
            ExportArea area = place.area;
            if (area != null) {
                area.withdrawTable(tableId);
            }
        }
    }

    private synchronized void order(RegionExporter exporter) {
        if (closed || places.length == MAX_AREAS || Stream.of(places).anyMatch(at -> at.exporter.equals(exporter))) {
            return;
        }
        Place place = new Place(exporter, clock.monotonicNs());
        places = Stream.concat(Stream.of(places), Stream.of(place)).toArray(Place[]::new);
        try {
            lane.execute(() -> make(place));
        } catch (RejectedExecutionException stopping) {
            remove(place);
        }
    }

    private void make(Place place) {
        try {
            settle(place, new ExportArea(place.exporter.export(areaBytes), areaBytes, seed ^ place.askedAtNs));
        } catch (RuntimeException e) {
            LOG.warn("No memory could be exported, so all reads go to this node as requests: {}", e.getMessage());
        }
    }

    private synchronized void settle(Place place, ExportArea area) {
        if (Arrays.asList(places).contains(place)) {
            place.area = area;
        } else {
            area.close();
        }
    }

    // Closed first: a writer passes over an area that is no longer listed.
    private void remove(Place place) {
        ExportArea area = place.area;
        if (area != null) {
            area.close();
        }
        places = Stream.of(places).filter(other -> !other.equals(place)).toArray(Place[]::new);
    }
}
