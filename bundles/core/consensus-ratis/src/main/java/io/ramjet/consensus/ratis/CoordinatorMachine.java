package io.ramjet.consensus.ratis;

import io.ramjet.api.RamjetException;
import io.ramjet.coordinator.ClusterState;
import io.ramjet.coordinator.CommandCodec;
import io.ramjet.coordinator.Transitions;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.proto.RaftProtos.RaftConfigurationProto;
import org.apache.ratis.proto.RaftProtos.StateMachineLogEntryProto;
import org.apache.ratis.protocol.ClientId;
import org.apache.ratis.protocol.Message;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.storage.FileInfo;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.statemachine.StateMachineStorage;
import org.apache.ratis.statemachine.TransactionContext;
import org.apache.ratis.statemachine.impl.BaseStateMachine;
import org.apache.ratis.statemachine.impl.SimpleStateMachineStorage;
import org.apache.ratis.statemachine.impl.SingleFileSnapshotInfo;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** {@link Transitions} as Ratis's state machine, for one run of Ratis. Ratis's updater thread applies and snapshots. */
final class CoordinatorMachine extends BaseStateMachine {
    private static final Logger LOG = LoggerFactory.getLogger(CoordinatorMachine.class);

    private final SimpleStateMachineStorage storage = new SimpleStateMachineStorage();
    private final CompletableFuture<Boolean> ready = new CompletableFuture<>();
    private final ClientId client = ClientId.randomId();
    private final ReplicaFolder folder;
    private final StateFeed feed;
    private volatile Snapshot applied;
    private volatile long readyTerm;
    private volatile @Nullable Submission underWay;
    private volatile @Nullable Throwable logFailure;

    /** A command of this node's. */
    static final class Submission {
        final long callId;
        final CompletableFuture<ClusterState> outcome = new CompletableFuture<>();
        /** Whether it may have reached the log. */
        volatile boolean logged;

        private Submission(long callId) {
            this.callId = callId;
        }
    }

    CoordinatorMachine(ReplicaFolder folder, Snapshot start, StateFeed feed) {
        this.folder = folder;
        this.feed = feed;
        applied = start;
        if (start.index() != CommitMark.NONE) {
            setLastAppliedTermIndex(start.last());
            feed.publish(start.index(), start.state());
        }
    }

    /** The identity under which this node submits commands. */
    ClientId client() {
        return client;
    }

    /** All that it has applied. */
    Snapshot applied() {
        return applied;
    }

    /** Completes when this replica first leads, and has applied the whole log. */
    CompletableFuture<Boolean> ready() {
        return ready;
    }

    /** The last term in which it led and had applied all that came before, or zero. */
    long readyTerm() {
        return readyTerm;
    }

    /** Why the log takes no more writes, or null while it does. */
    @Nullable
    Throwable logFailure() {
        return logFailure;
    }

    /** Follows the one command that will be submitted under this call id, until {@link #forget}. */
    Submission expect(long callId) {
        Submission submission = new Submission(callId);
        underWay = submission;
        return submission;
    }

    void forget() {
        underWay = null;
    }

    boolean hasCommandUnderWay() {
        return underWay != null;
    }

    @Override
    public void initialize(RaftServer server, RaftGroupId group, RaftStorage raftStorage) throws IOException {
        super.initialize(server, group, raftStorage);
        storage.init(raftStorage);
        folder.syncFolders();
    }

    @Override
    public StateMachineStorage getStateMachineStorage() {
        return storage;
    }

    @Override
    public TransactionContext preAppendTransaction(TransactionContext transaction) {
        Submission submission = underWay;
        if (submission != null) {
            submission.logged = true;
        }
        return transaction;
    }

    @Override
    public CompletableFuture<Message> applyTransaction(TransactionContext transaction) {
        LogEntryProto entry = transaction.getLogEntry();
        StateMachineLogEntryProto call = entry.getStateMachineLogEntry();
        ClusterState state = applied.state();
        RamjetException refusal = null;
        try {
            state = Transitions.apply(
                    state, CommandCodec.decode(call.getLogData().toByteArray()));
        } catch (RamjetException e) {
            refusal = e;
        } catch (IOException e) {
            notifyLogFailed(e, entry);
            throw new UncheckedIOException(e);
        }
        updateLastAppliedTermIndex(entry.getTerm(), entry.getIndex());
        feed.publish(entry.getIndex(), state);
        applied = new Snapshot(entry.getTerm(), entry.getIndex(), applied.voters(), state);
        Submission submission = underWay;
        if (submission != null
                && call.getCallId() == submission.callId
                && call.getClientId().equals(client.toByteString())) {
            if (refusal == null) {
                submission.outcome.complete(state);
            } else {
                submission.outcome.completeExceptionally(refusal);
            }
        }
        return CompletableFuture.completedFuture(Message.EMPTY);
    }

    @Override
    public void notifyConfigurationChanged(long term, long index, RaftConfigurationProto configuration) {
        LogEntryProto voters = LogEntryProto.newBuilder()
                .setTerm(term)
                .setIndex(index)
                .setConfigurationEntry(configuration)
                .build();
        applied = new Snapshot(term, index, voters, applied.state());
    }

    @Override
    public long takeSnapshot() throws IOException {
        Snapshot snapshot = applied;
        Path file = snapshot.write(folder.snapshots());
        storage.updateLatestSnapshot(new SingleFileSnapshotInfo(new FileInfo(file, null), snapshot.last()));
        return snapshot.index();
    }

    // Ratis calls this as it applies the entry with which the term began.
    @Override
    public void notifyLeaderReady() {
        readyTerm = applied.term();
        ready.complete(true);
        if (StoredLog.names(applied.voters()).size() > 1) {
            LOG.info("This node leads the coordinator in term {}", readyTerm);
        }
    }

    @Override
    public void notifyLogFailed(Throwable cause, @Nullable LogEntryProto entry) {
        if (logFailure == null) {
            logFailure = cause;
        }
    }
}
