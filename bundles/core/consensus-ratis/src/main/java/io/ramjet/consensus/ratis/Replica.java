package io.ramjet.consensus.ratis;

import io.ramjet.coordinator.ClusterState;
import io.ramjet.coordinator.Command;
import io.ramjet.coordinator.CommandCodec;
import io.ramjet.coordinator.DurableFiles;
import io.ramjet.spi.transport.Locator;
import java.io.IOException;
import java.net.BindException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.ratis.protocol.Message;
import org.apache.ratis.protocol.RaftClientReply;
import org.apache.ratis.protocol.RaftClientRequest;
import org.apache.ratis.protocol.RaftGroup;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.apache.ratis.util.LifeCycle;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One run of a Ratis server. After a failed write Ratis takes no more, so a new run takes this one's place. */
final class Replica implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Replica.class);
    private static final RaftGroupId GROUP = RaftGroupId.valueOf(ReplicaFolder.GROUP);
    private static final long POLL_MS = 20;
    // Counted in polls, so that time for which the whole process was stopped does not count.
    private static final int PATIENCE_POLLS = 3000;

    private final RaftServer server;
    private final CoordinatorMachine machine;
    private long lastCallId;

    private Replica(RaftServer server, CoordinatorMachine machine) {
        this.server = server;
        this.machine = machine;
    }

    /** Audits the files, starts Ratis, and returns when the feed has the last committed state. */
    static Replica start(String node, ReplicaFolder folder, Locator address, StateFeed feed) throws IOException {
        Snapshot snapshot = Snapshot.NONE;
        if (feed.committedIndex() == CommitMark.NONE && !LogAudit.holdsCommands(folder)) {
            folder.discardStorage();
        } else {
            snapshot = LogAudit.admit(folder, node, feed.committedIndex());
        }
        folder.requireRoom();
        CoordinatorMachine machine = new CoordinatorMachine(folder, snapshot, feed);
        RaftPeer self =
                RaftPeer.newBuilder().setId(node).setAddress(address.address()).build();
        Replica replica = new Replica(
                RaftServer.newBuilder()
                        .setServerId(self.getId())
                        .setGroup(RaftGroup.valueOf(GROUP, self))
                        .setStateMachine(machine)
                        .setProperties(RatisSettings.of(folder, address))
                        .setOption(RaftStorage.StartupOption.RECOVER)
                        .build(),
                machine);
        try {
            replica.server.start();
            replica.await(machine.ready(), new CompletableFuture<>());
            return replica;
        } catch (IOException | RuntimeException e) {
            replica.close();
            if (e.getCause() instanceof BindException) {
                throw new IOException(
                        "the coordinator cannot listen on " + address.address() + " (" + DurableFiles.reason(e)
                                + "); set consensus.port to a free port",
                        e);
            }
            throw new IOException(
                    "the coordinator cannot start from " + folder.root() + " (" + DurableFiles.reason(e) + ")", e);
        }
    }

    long term() throws IOException {
        return server.getDivision(GROUP).getInfo().getCurrentTerm();
    }

    int port() {
        return server.getServerRpc().getInetSocketAddress().getPort();
    }

    /**
     * Sends a command through the log, and passes on its outcome when it has been applied.
     *
     * @throws IOException if this run has failed; the command may still be applied until it is closed
     */
    void commit(Command command, CompletableFuture<ClusterState> outcome) throws IOException {
        long callId = ++lastCallId;
        machine.expect(callId, outcome);
        CompletableFuture<RaftClientReply> reply = server.submitClientRequestAsync(RaftClientRequest.newBuilder()
                .setClientId(machine.client())
                .setServerId(server.getId())
                .setGroupId(GROUP)
                .setCallId(callId)
                .setMessage(Message.valueOf(ByteString.copyFrom(CommandCodec.encode(command))))
                .setType(RaftClientRequest.writeRequestType())
                .build());
        await(outcome, reply);
    }

    private void await(CompletableFuture<?> goal, CompletableFuture<RaftClientReply> reply) throws IOException {
        for (int poll = 0; poll < PATIENCE_POLLS; poll++) {
            boolean answered = reply.isDone();
            if (isDoneSoon(goal)) {
                return;
            }
            if (machine.logFailure() != null) {
                throw new IOException(machine.logFailure());
            }
            if (answered) {
                throw new IOException(
                        reply.isCompletedExceptionally()
                                ? reply.exceptionNow()
                                : reply.join().getException());
            }
            if (!server.getDivision(GROUP).getInfo().isAlive()) {
                throw new IOException("its log has stopped");
            }
        }
        throw new IOException("no answer in " + PATIENCE_POLLS * POLL_MS / 1000 + " s");
    }

    private static boolean isDoneSoon(CompletableFuture<?> goal) throws IOException {
        try {
            goal.get(POLL_MS, TimeUnit.MILLISECONDS);
            return true;
        } catch (ExecutionException | TimeoutException e) {
            return goal.isDone();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IOException("interrupted", e);
        }
    }

    @Override
    public void close() {
        try (server) {
            // A server whose start failed takes itself for new, and would leave these two running.
            if (server.getLifeCycleState() == LifeCycle.State.NEW) {
                server.getServerRpc().close();
                server.getDivision(GROUP).close();
            }
        } catch (IOException | RuntimeException e) {
            LOG.warn("The coordinator did not close cleanly ({})", DurableFiles.reason(e));
        }
    }
}
