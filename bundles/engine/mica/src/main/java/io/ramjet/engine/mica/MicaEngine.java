package io.ramjet.engine.mica;

import io.ramjet.api.Limits;
import io.ramjet.spi.engine.Engine;
import io.ramjet.spi.engine.EngineSession;
import io.ramjet.spi.engine.EngineTable;
import io.ramjet.spi.engine.EngineTraits;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What the master sees of the engine as a whole. */
final class MicaEngine implements Engine {
    private final Parts parts;
    private final EngineTraits traits;
    private final AtomicBoolean closed = new AtomicBoolean();

    MicaEngine(Parts parts, EngineTraits traits) {
        this.parts = parts;
        this.traits = traits;
    }

    @Override
    public EngineTraits traits() {
        return traits;
    }

    @Override
    public boolean exports() {
        return true;
    }

    @Override
    public EngineTable createTable(long id) {
        return parts.addTable();
    }

    @Override
    public EngineSession openSession() {
        return new MicaSession(parts);
    }

    @Override
    public long liveBytes() {
        return parts.account.liveBytes();
    }

    @Override
    public long roomBytes() {
        long attainableBytes = parts.arena.heldBytes() + parts.arena.untakenBytes();
        return Math.max(0, attainableBytes - parts.geometry.slackBytes() - liveBytes());
    }

    @Override
    public long bytesFor(long records, long payloadBytes) {
        if (records <= 0) {
            return 0;
        }
        Geometry geometry = parts.geometry;
        long each = Math.ceilDiv(payloadBytes, records);
        long charge = each > geometry.inlineBytes()
                ? geometry.charge(2 * Records.FIXED_BYTES, geometry.blobBytes(each))
                : geometry.charge(Records.FIXED_BYTES + (int) each, 0);
        return records * charge
                + Math.min(records, Limits.SLOTS) * Geometry.SLOT_CHARGE
                + Math.min(records, Limits.SLOTS / Slots.PER_GROUP) * Geometry.GROUP_CHARGE;
    }

    @Override
    public @Nullable String fullCause() {
        String setting = parts.options.memoryBytes() == parts.geometry.limitBytes() ? "mica.memory" : "memory";
        if (parts.options.isCache()) {
            return "the write is larger than what the cache can get of " + setting
                    + "; raise it, or write less at once";
        }
        if (roomBytes() > parts.geometry.slackBytes()) {
            return "no free piece of " + setting + " is large enough for the write; raise it, or delete keys";
        }
        return setting.equals("memory") ? null : "mica.memory is full; raise it, or delete keys";
    }

    @Override
    public Map<String, String> facts() {
        Map<String, String> facts = new TreeMap<>();
        facts.put("mode", MicaOptions.spelling(parts.options.mode()));
        facts.put("access", MicaOptions.spelling(parts.options.access()));
        if (parts.options.isCache()) {
            facts.put("eviction", MicaOptions.spelling(parts.options.eviction()));
        }
        return facts;
    }

    @Override
    public Map<String, Long> statistics() {
        Map<String, Long> counters = new TreeMap<>();
        counters.put("live_bytes", liveBytes());
        counters.put("live_limit_bytes", parts.geometry.liveLimitBytes());
        counters.put("held_bytes", parts.arena.heldBytes());
        counters.put("blob_bytes", parts.blobs.liveBytes());
        counters.put(
                "free_block_bytes",
                Stream.of(parts.heaps).mapToLong(Heap::freeBytes).sum());
        counters.put("partitions", (long) parts.partitions.length);
        for (Partition partition : parts.partitions) {
            partition.lock.lock();
            try {
                partition.report(counters);
            } finally {
                partition.lock.unlock();
            }
        }
        return counters;
    }

    @Override
    public void close() {
        if (closed.compareAndSet(false, true)) {
            parts.arena.close();
        }
    }
}
