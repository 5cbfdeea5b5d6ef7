package io.ramjet.consensus.ratis;

import io.ramjet.coordinator.ClusterState;
import io.ramjet.coordinator.DurableFiles;
import io.ramjet.spi.store.Subscription;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The state as the node sees it. It outlives a restart of Ratis, and never goes back while Ratis replays its log. */
final class StateFeed {
    private static final Logger LOG = LoggerFactory.getLogger(StateFeed.class);

    private final ReplicaFolder folder;
    private final CommitMark mark;
    private final List<Consumer<ClusterState>> watchers = new CopyOnWriteArrayList<>();
    private volatile ClusterState state = ClusterState.EMPTY;
    private long shownIndex = CommitMark.NONE;

    StateFeed(ReplicaFolder folder, CommitMark mark) {
        this.folder = folder;
        this.mark = mark;
    }

    ClusterState state() {
        return state;
    }

    /** The log index of the last command that was shown, in this process or an earlier one. */
    long committedIndex() {
        return mark.index();
    }

    synchronized Subscription watch(Consumer<ClusterState> watcher) {
        watcher.accept(state);
        watchers.add(watcher);
        return () -> unwatch(watcher);
    }

    private synchronized void unwatch(Consumer<ClusterState> watcher) {
        watchers.remove(watcher);
    }

    /** Marks a committed state, and then shows it. */
    synchronized void publish(long index, ClusterState committed) {
        if (index <= shownIndex) {
            return;
        }
        if (index > mark.index()) {
            mark(index);
        }
        shownIndex = index;
        state = committed;
        for (Consumer<ClusterState> watcher : watchers) {
            try {
                watcher.accept(committed);
            } catch (RuntimeException e) {
                LOG.error("A watcher of the coordinator failed", e);
            }
        }
    }

    // The command is in the log whatever happens here: a mark that lags only makes the next audit more lenient.
    private void mark(long index) {
        try {
            try {
                DurableFiles.syncFolder(folder.log());
            } finally {
                mark.advance(index);
            }
        } catch (IOException e) {
            LOG.warn("Cannot write {} ({})", folder.mark(), DurableFiles.reason(e));
        }
    }
}
