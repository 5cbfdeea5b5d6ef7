package io.ramjet.consensus.ratis;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The threads that start Ratis for one node, and so all that Ratis starts. */
final class ReplicaThreads extends ThreadGroup {
    private static final Logger LOG = LoggerFactory.getLogger(ReplicaThreads.class);

    private volatile @Nullable Replica replica;

    ReplicaThreads() {
        super("ramjet-consensus");
    }

    void serve(Replica newest) {
        replica = newest;
    }

    /** Ratis's threads die when its log closes under them, and a run cannot go on without any of them. */
    @Override
    public void uncaughtException(Thread thread, Throwable failure) {
        Replica newest = replica;
        if (equals(thread.getThreadGroup())) {
            LOG.error("Thread {} of the coordinator failed", thread.getName(), failure);
        } else if (newest != null && newest.division().getThreadGroup().equals(thread.getThreadGroup())) {
            newest.fail(failure);
        }
    }

    /** A closing Ratis would wait up to a second for its log's thread to look up from an empty queue. */
    void endIdleLogWorker() {
        Thread[] all = new Thread[2 * activeCount()];
        int count = enumerate(all);
        for (Thread thread : Arrays.copyOf(all, count)) {
            if (thread.getName().contains("SegmentedRaftLogWorker")
                    && thread.getState() == Thread.State.TIMED_WAITING) {
                thread.interrupt();
            }
        }
    }
}
