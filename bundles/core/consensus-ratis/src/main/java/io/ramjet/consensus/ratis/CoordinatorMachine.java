package io.ramjet.consensus.ratis;

import io.ramjet.api.RamjetException;
import io.ramjet.coordinator.ClusterState;
import io.ramjet.coordinator.CommandCodec;
import io.ramjet.coordinator.Transitions;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.proto.RaftProtos.StateMachineLogEntryProto;
import org.apache.ratis.protocol.ClientId;
import org.apache.ratis.protocol.Message;
import org.apache.ratis.protocol.RaftClientRequest;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.storage.FileInfo;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.statemachine.StateMachineStorage;
import org.apache.ratis.statemachine.TransactionContext;
import org.apache.ratis.statemachine.impl.BaseStateMachine;
import org.apache.ratis.statemachine.impl.SimpleStateMachineStorage;
import org.apache.ratis.statemachine.impl.SingleFileSnapshotInfo;
import org.jspecify.annotations.Nullable;

/** {@link Transitions} as Ratis's state machine, for one run of Ratis. Ratis's updater thread applies and snapshots. */
final class CoordinatorMachine extends BaseStateMachine {
    private final SimpleStateMachineStorage storage = new SimpleStateMachineStorage();
    private final Map<Long, CompletableFuture<ClusterState>> outcomeByCall = new ConcurrentHashMap<>();
    private final CompletableFuture<Boolean> ready = new CompletableFuture<>();
    private final ClientId client = ClientId.randomId();
    private final ReplicaFolder folder;
    private final StateFeed feed;
    private volatile @Nullable Throwable logFailure;
    private ClusterState state;

    CoordinatorMachine(ReplicaFolder folder, Snapshot start, StateFeed feed) {
        this.folder = folder;
        this.feed = feed;
        state = start.state();
        if (start.index() != CommitMark.NONE) {
            setLastAppliedTermIndex(TermIndex.valueOf(start.term(), start.index()));
            feed.publish(start.index(), state);
        }
    }

    /** The identity under which this node submits commands. */
    ClientId client() {
        return client;
    }

    /** Completes when this replica leads, and has applied the whole log. */
    CompletableFuture<Boolean> ready() {
        return ready;
    }

    /** Why the log takes no more writes, or null while it does. */
    @Nullable
    Throwable logFailure() {
        return logFailure;
    }

    /** Asks for the outcome of the command that will be submitted under this call id. */
    void expect(long callId, CompletableFuture<ClusterState> outcome) {
        outcomeByCall.put(callId, outcome);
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
    public TransactionContext startTransaction(RaftClientRequest request) throws IOException {
        if (!request.getClientId().equals(client)) {
            throw new IOException("the coordinator takes commands only from its own node");
        }
        return super.startTransaction(request);
    }

    @Override
    public CompletableFuture<Message> applyTransaction(TransactionContext transaction) {
        LogEntryProto entry = transaction.getLogEntry();
        StateMachineLogEntryProto call = entry.getStateMachineLogEntry();
        RamjetException refusal = null;
        try {
            state = Transitions.apply(
                    state, CommandCodec.decode(call.getLogData().toByteArray()));
        } catch (RamjetException e) {
            refusal = e;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        updateLastAppliedTermIndex(entry.getTerm(), entry.getIndex());
        feed.publish(entry.getIndex(), state);
        CompletableFuture<ClusterState> outcome =
                call.getClientId().equals(client.toByteString()) ? outcomeByCall.remove(call.getCallId()) : null;
        if (outcome != null && refusal != null) {
            outcome.completeExceptionally(refusal);
        } else if (outcome != null) {
            outcome.complete(state);
        }
        return CompletableFuture.completedFuture(Message.EMPTY);
    }

    @Override
    public long takeSnapshot() throws IOException {
        TermIndex last = getLastAppliedTermIndex();
        Path file = new Snapshot(last.getTerm(), last.getIndex(), state).write(folder.snapshots());
        storage.updateLatestSnapshot(new SingleFileSnapshotInfo(new FileInfo(file, null), last));
        return last.getIndex();
    }

    @Override
    public void notifyLeaderReady() {
        ready.complete(true);
    }

    @Override
    public void notifyLogFailed(Throwable cause, @Nullable LogEntryProto entry) {
        if (logFailure == null) {
            logFailure = cause;
        }
    }
}
