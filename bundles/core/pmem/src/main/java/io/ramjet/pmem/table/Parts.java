package io.ramjet.pmem.table;

import io.ramjet.api.RamjetException;
import io.ramjet.memory.Epochs;
import io.ramjet.pmem.Region;
import io.ramjet.spi.engine.EngineContext;
import java.util.LinkedHashMap;
import java.util.Map;

/** Builds and holds the parts of one region's tables. Each part takes those that stand before it when it is built. */
final class Parts {
    /** The writers' lock. */
    final Object lock = new Object();

    final Epochs epochs = new Epochs();
    final String name;
    final long base;
    final Layout layout;
    final Room room;
    final Words words;
    final SizeClasses classes;
    final Directory directory;
    final Chains chains;
    final Audit audit;
    final Account account;
    final Slabs slabs;
    final Allocator allocator;
    final Reaper reaper;
    final Reshaper reshaper;
    final Compactor compactor;
    final Backing backing;
    final Committer committer;
    final Keeper keeper;

    private Parts(Region region, EngineContext context, Layout layout, Room room, Words words, String sizeSetting) {
        this.layout = layout;
        this.room = room;
        this.words = words;
        name = region.name();
        base = region.address();
        classes = new SizeClasses(layout.pageBytes());
        RedoLog log = new RedoLog(region, layout);
        log.read(words);
        directory = new Directory(this, region);
        chains = new Chains(region, context.hasher(), words, classes);
        audit = new Audit(this, region);
        audit.checkAtOpening(directory.containers());
        // All that an opening checks is sound, so the region may be written.
        log.recover(words);
        account = new Account(this, region, sizeSetting);
        slabs = new Slabs(region, layout, classes, words, room);
        allocator = new Allocator(layout, classes, words, slabs, room);
        reaper = new Reaper(this);
        reshaper = new Reshaper(this);
        compactor = new Compactor(this);
        backing = new Backing(this, region);
        committer = new Committer(this, region, log, context.memory());
        keeper = new Keeper(this);
    }

    static Parts open(Region region, EngineContext context, long reservedBytes, String sizeSetting) {
        Layout layout = Layout.open(region, reservedBytes, sizeSetting);
        Room room = new Room();
        Words words = new Words(
                region.address(), layout.logEntries(), context.memory().limitBytes(), room);
        try {
            Parts parts = new Parts(region, context, layout, room, words, sizeSetting);
            parts.settle();
            if (parts.reaper.hasWork()) {
                room.ring();
            }
            parts.keeper.start();
            return parts;
        } catch (RuntimeException e) {
            words.close();
            throw e;
        }
    }

    private void settle() {
        try {
            synchronized (lock) {
                new LongRemoval(this).recover();
            }
        } catch (RuntimeException e) {
            allocator.close();
            slabs.close();
            throw e;
        }
    }

    Map<String, Long> statistics() {
        Map<String, Long> counters = new LinkedHashMap<>();
        counters.put("live_bytes", account.liveBytes());
        counters.put("live_limit_bytes", account.limitBytes());
        counters.put("page_bytes", (long) layout.pageBytes());
        synchronized (lock) {
            counters.put("containers", (long) directory.size());
            counters.put("limbo_buffers", allocator.buffersInLimbo());
            counters.put("compacted_bytes", compactor.movedBytes());
            counters.put("shadow_bytes", slabs.dramBytes());
            counters.put("pending_bytes", words.dramBytes());
        }
        counters.put("retried_writes", room.retries());
        committer.report(counters);
        return counters;
    }

    void close() {
        keeper.stop();
        try {
            if (room.failure() == null) {
                committer.checkpoint();
            }
        } catch (RamjetException e) {
            System.getLogger(Parts.class.getName())
                    .log(System.Logger.Level.WARNING, "{0} keeps only what was committed: {1}", name, e.getMessage());
        } finally {
            committer.hold(0);
            allocator.close();
            slabs.close();
            words.close();
        }
    }
}
