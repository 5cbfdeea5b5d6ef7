package io.ramjet.consensus.ratis;

import io.ramjet.coordinator.DurableFiles;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.apache.ratis.proto.RaftProtos.AppendEntriesReplyProto;
import org.apache.ratis.proto.RaftProtos.AppendEntriesRequestProto;
import org.apache.ratis.proto.RaftProtos.RaftRpcRequestProto;
import org.apache.ratis.proto.RaftProtos.RequestVoteReplyProto;
import org.apache.ratis.proto.RaftProtos.RequestVoteRequestProto;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.protocol.exceptions.ServerNotReadyException;
import org.apache.ratis.server.DivisionInfo;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.apache.ratis.util.LifeCycle;

/** Passes votes and entries to one run of Ratis, and sees to it that what is promised is on the disk. */
final class Follower {
    private static final long POLL_MS = 50;

    private final Replica replica;
    private final ReplicaFolder folder;
    private final Lock appending = new ReentrantLock();

    Follower(Replica replica, ReplicaFolder folder) {
        this.replica = replica;
        this.folder = folder;
    }

    RequestVoteReplyProto vote(RequestVoteRequestProto request) throws IOException {
        wake(request);
        try {
            RequestVoteReplyProto reply = replica.division().getRaftServer().requestVote(request);
            if (!request.getPreVote()) {
                DurableFiles.syncFolder(folder.log());
            }
            // Ratis would have a voter that was replaced shut itself down.
            return reply.toBuilder().clearShouldShutdown().build();
        } catch (ServerNotReadyException e) {
            throw e;
        } catch (IOException e) {
            replica.fail(e);
            throw e;
        }
    }

    /** One at a time, or a repeat would be acknowledged while the first is still on its way to the disk. */
    AppendEntriesReplyProto append(AppendEntriesRequestProto request) throws IOException {
        lock();
        try {
            replica.requireWorking();
            CompletableFuture<AppendEntriesReplyProto> reply = replica.append(request);
            while (!Threads.isDoneWithin(reply, POLL_MS)) {
                replica.requireWorking();
            }
            if (reply.isCompletedExceptionally()) {
                // Ratis may now hold a term or an entry that the disk does not.
                replica.fail(reply.exceptionNow());
            } else if (request.getEntriesCount() > 0) {
                DurableFiles.syncFolder(folder.log());
            }
            replica.requireWorking();
            return reply.resultNow();
        } finally {
            appending.unlock();
        }
    }

    private void lock() throws IOException {
        try {
            if (!appending.tryLock(Call.APPEND.timeoutMs, TimeUnit.MILLISECONDS)) {
                throw new IOException("it is still writing earlier entries");
            }
        } catch (InterruptedException e) {
            throw Threads.interrupted();
        }
    }

    /**
     * A replica whose log ends before it is wholly a voter does not vote until a leader has called it, though the
     * candidate's log may count on its vote. Raft allows that vote, so an empty append stands in for the call.
     */
    private void wake(RequestVoteRequestProto request) throws IOException {
        DivisionInfo info = replica.division().getInfo();
        RaftRpcRequestProto header = request.getServerRequest();
        if (info.getLifeCycleState() == LifeCycle.State.STARTING
                && replica.voter(header.getRequestorId().toStringUtf8()).isPresent()
                && TermIndex.valueOf(request.getCandidateLastEntry()).compareTo(replica.lastEntry()) >= 0) {
            ByteString leader = Optional.ofNullable(info.getLeaderId())
                    .map(RaftPeerId::toByteString)
                    .orElse(header.getRequestorId());
            append(AppendEntriesRequestProto.newBuilder()
                    .setServerRequest(header.toBuilder().setRequestorId(leader))
                    .setLeaderTerm(info.getCurrentTerm())
                    .setLeaderCommit(CommitMark.NONE)
                    .build());
        }
    }
}
