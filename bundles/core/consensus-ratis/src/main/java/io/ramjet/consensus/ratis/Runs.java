package io.ramjet.consensus.ratis;

import io.ramjet.coordinator.DurableFiles;
import java.io.IOException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Starts and stops Ratis, one run at a time. A replica that has no log and founds no group has none until invited. */
final class Runs implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Runs.class);
    private static final long QUIET_NS = 60_000_000_000L;

    private final Replica.Home home;
    private final ReplicaFolder folder;
    private volatile @Nullable Replica latest;
    private boolean running;
    private long warnedAtNs = System.nanoTime() - QUIET_NS;
    private boolean closed;

    Runs(Replica.Home home) {
        this.home = home;
        this.folder = home.folder();
    }

    /** The present run, or the one before while there is none. */
    Optional<Replica> latest() {
        return Optional.ofNullable(latest);
    }

    Replica working() throws IOException {
        Replica replica = latest;
        if (replica == null) {
            throw new IOException("it has no log, and has not been asked to become a voter");
        }
        replica.requireWorking();
        return replica;
    }

    /** The first start. */
    synchronized void open(boolean founder) throws IOException {
        StoredLog log = LogAudit.admit(folder, home.feed().committedIndex(), home.node());
        if (founder || !log.isEmpty()) {
            run(log, log.isEmpty());
        }
    }

    /** Returns the present run, if it works, or else starts another. */
    synchronized Replica start() throws IOException {
        Replica replica = latest;
        if (closed) {
            throw new IOException("the node is stopping");
        }
        if (replica != null && replica.isWorking()) {
            return replica;
        }
        // The command's own thread must stop this run, to take the command back.
        if (replica != null && running && replica.isAlone() && replica.machine().hasCommandUnderWay()) {
            throw new IOException("its log has stopped", replica.machine().logFailure());
        }
        stop();
        StoredLog log = LogAudit.admit(folder, home.feed().committedIndex(), home.node());
        return run(log, log.isEmpty() && replica != null && replica.isAlone());
    }

    private Replica run(StoredLog log, boolean founding) throws IOException {
        folder.requireRoom();
        Replica replica = Replica.start(home, log, founding);
        latest = replica;
        running = true;
        return replica;
    }

    private void stop() {
        if (running) {
            running = false;
            latest().ifPresent(Replica::close);
        }
    }

    /** Whether {@link #mend} has work to do. The only voter is started again by its next command instead. */
    boolean needsMending() {
        return latest().filter(replica -> !replica.isWorking() && !replica.isAlone())
                .isPresent();
    }

    /** Replaces a run that has failed, or that Ratis has ended on finding that it is no longer a voter. */
    synchronized void mend() {
        if (closed || !needsMending()) {
            return;
        }
        Throwable failure =
                latest().map(replica -> replica.machine().logFailure()).orElse(null);
        try {
            start();
            if (failure != null) {
                warn("The coordinator's replica failed (" + DurableFiles.reason(failure) + "), and has started again");
            }
        } catch (IOException | RuntimeException e) {
            warn("This node does not vote for now: " + e.getMessage());
        }
    }

    private void warn(String message) {
        if (System.nanoTime() - warnedAtNs >= QUIET_NS) {
            warnedAtNs = System.nanoTime();
            LOG.warn("{}", message);
        }
    }

    /**
     * Stops a run whose write has failed. If it was the only voter, no other can have committed the command, so that
     * is taken out of the log.
     *
     * @return whether no command that has not been applied ever will be
     */
    synchronized boolean abandon(Replica replica) {
        if (!replica.equals(latest) || !running) {
            return false;
        }
        stop();
        try {
            if (replica.isAlone()) {
                LogAudit.revokeAfter(folder, home.feed().committedIndex());
                return true;
            }
        } catch (IOException e) {
            LOG.debug("A failed command stays in the log", e);
        }
        return false;
    }

    /** Puts the leader's snapshot in the place of a log that does not reach it. */
    synchronized void install(long leaderTerm, Snapshot snapshot) throws IOException {
        Replica replica = working();
        if (replica.term() != leaderTerm) {
            throw new IOException("it is in term " + replica.term());
        }
        if (replica.division().getRaftLog().getLastCommittedIndex() >= snapshot.index()) {
            return;
        }
        stop();
        if (!LogAudit.admitUsed(folder, home.feed().committedIndex()).reaches(snapshot)) {
            snapshot.install(folder);
        }
        start();
    }

    @Override
    public synchronized void close() {
        closed = true;
        stop();
    }
}
