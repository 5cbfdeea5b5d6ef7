package io.ramjet.consensus.ratis;

import io.ramjet.coordinator.DurableFiles;
import io.ramjet.spi.transport.Locator;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.ratis.conf.RaftProperties;
import org.apache.ratis.proto.RaftProtos.AppendEntriesReplyProto;
import org.apache.ratis.proto.RaftProtos.AppendEntriesRequestProto;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.protocol.Message;
import org.apache.ratis.protocol.RaftClientAsynchronousProtocol;
import org.apache.ratis.protocol.RaftClientReply;
import org.apache.ratis.protocol.RaftClientRequest;
import org.apache.ratis.protocol.RaftGroup;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.server.RaftConfiguration;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.protocol.RaftServerAsynchronousProtocol;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.apache.ratis.util.LifeCycle;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One run of a Ratis server. After a failed write, or to take a snapshot in, a new run takes this one's place. */
final class Replica implements AutoCloseable {
    static final RaftGroupId GROUP = RaftGroupId.valueOf(ReplicaFolder.GROUP);
    static final long POLL_MS = 20;
    /** Counted in polls, so that time for which the whole process was stopped does not count. */
    static final int PATIENCE_POLLS = 3000;

    private static final Logger LOG = LoggerFactory.getLogger(Replica.class);
    private static final int CLOSING_POLLS = 500;
    private static final int STUCK_CHECKS = 20;

    private final ReplicaThreads threads;
    private final RaftServer server;
    private final RaftServer.Division division;
    private final CoordinatorMachine machine;
    private final Carrier carrier;
    private final Follower follower;
    private final Quorum quorum;
    private final AtomicLong lastCallId = new AtomicLong();
    private volatile boolean closed;
    private int idleChecks;

    /** What every run of a node's replica works with. Whoever starts one is in {@code threads}, and so are Ratis's. */
    record Home(
            String node,
            ReplicaFolder folder,
            Locator address,
            InetSocketAddress listening,
            StateFeed feed,
            Dialer dialer,
            Deadlines deadlines,
            ReplicaThreads threads) {}

    private Replica(Home home, RaftServer server, CoordinatorMachine machine, Carrier carrier) throws IOException {
        this.threads = home.threads();
        this.server = server;
        this.division = server.getDivision(GROUP);
        this.machine = machine;
        this.carrier = carrier;
        follower = new Follower(this, home.folder());
        quorum = new Quorum(this, home.dialer(), home.deadlines(), carrier);
    }

    /** Starts Ratis on audited files. The only voter returns when it leads, and any other with the marked state. */
    static Replica start(Home home, StoredLog log, boolean founding) throws IOException {
        boolean alone = founding || log.isOnlyVoter(home.node());
        CoordinatorMachine machine = new CoordinatorMachine(home.folder(), log.snapshot(), home.feed());
        if (!alone) {
            log.replay(home.feed());
        }
        Carrier carrier = new Carrier(home.dialer(), home.listening(), home.folder(), machine);
        RaftProperties properties = RatisSettings.of(home.folder(), alone);
        RaftPeer self = RaftPeer.newBuilder()
                .setId(home.node())
                .setAddress(home.address().address())
                .build();
        RaftServer server = RaftServer.newBuilder()
                .setServerId(self.getId())
                .setGroup(RaftGroup.valueOf(GROUP, founding ? List.of(self) : List.of()))
                .setStateMachineRegistry(_ -> {
                    RatisSettings.afterServerIsMade(properties);
                    return machine;
                })
                .setProperties(properties)
                .setParameters(CarrierType.parameters(carrier))
                .setOption(RaftStorage.StartupOption.RECOVER)
                .build();
        Replica replica = new Replica(home, server, machine, carrier);
        home.threads().serve(replica);
        try {
            server.start();
            if (alone) {
                replica.awaitLead();
            }
            return replica;
        } catch (IOException | RuntimeException e) {
            replica.close();
            throw new IOException(
                    "the coordinator cannot start from " + home.folder().root() + " (" + DurableFiles.reason(e) + ")",
                    e);
        }
    }

    private void awaitLead() throws IOException {
        for (int poll = 0; !Threads.isDoneWithin(machine.ready(), POLL_MS); poll++) {
            requireWorking();
            if (poll == PATIENCE_POLLS) {
                throw noAnswer();
            }
        }
    }

    static IOException noAnswer() {
        return new IOException("no answer in " + PATIENCE_POLLS * POLL_MS / 1000 + " s");
    }

    String node() {
        return division.getId().toString();
    }

    RaftServer.Division division() {
        return division;
    }

    CoordinatorMachine machine() {
        return machine;
    }

    Follower follower() {
        return follower;
    }

    long term() {
        return division.getInfo().getCurrentTerm();
    }

    /** Ratis ends an election in which it cannot store its vote, and starts no other. This notices, if called often. */
    void checkElection() {
        boolean idle = division.getInfo().isCandidate() && !carrier.hasCanvassed();
        idleChecks = idle ? idleChecks + 1 : 0;
        if (idleChecks == STUCK_CHECKS) {
            fail(new IOException("its election has stopped"));
        }
    }

    /** The last entry in its log, or in its snapshot. */
    TermIndex lastEntry() {
        return Optional.ofNullable(division.getRaftLog().getLastEntryTermIndex())
                .orElseGet(() -> machine.applied().last());
    }

    /** The voters by the newest configuration, unless that does not know this node. */
    Map<String, String> voters() {
        RaftConfiguration configuration = division.getRaftConf();
        Map<String, String> addresses = new TreeMap<>();
        if (configuration.getPeer(division.getId()) != null) {
            configuration
                    .getCurrentPeers()
                    .forEach(peer -> addresses.put(peer.getId().toString(), peer.getAddress()));
        }
        return Collections.unmodifiableMap(addresses);
    }

    /** A voter of the newest configuration, or of the one that it is replacing. */
    Optional<RaftPeer> voter(String name) {
        return division.getRaftConf().getAllPeers().stream()
                .filter(peer -> peer.getId().toString().equals(name))
                .findFirst();
    }

    /** Whether it has led as the only voter, with no change of voters begun. That still holds when it has stopped. */
    boolean isAlone() {
        LogEntryProto voters = machine.applied().voters();
        return voters.getTerm() == machine.readyTerm()
                && voters.getIndex() == division.getRaftConf().getLogEntryIndex()
                && StoredLog.names(voters).equals(Set.of(node()));
    }

    /** Nobody can take the only voter's place, so it leads even while its disk takes no writes. */
    long leaderTerm() {
        long term = machine.readyTerm();
        return isAlone() || (isWorking() && division.getInfo().isLeader() && term() == term) ? term : 0;
    }

    CompletableFuture<Long> confirm(long term) {
        return isAlone() && term == machine.readyTerm()
                ? CompletableFuture.completedFuture(term)
                : quorum.confirm(term);
    }

    /** Whether it has applied its whole log. */
    boolean isSettled() {
        return isWorking() && machine.applied().index() == division.getRaftLog().getNextIndex() - 1;
    }

    boolean isWorking() {
        return !closed && machine.logFailure() == null && division.getInfo().isAlive();
    }

    void requireWorking() throws IOException {
        if (!isWorking()) {
            throw new IOException("its log has stopped", machine.logFailure());
        }
    }

    void fail(Throwable cause) {
        if (isWorking()) {
            machine.notifyLogFailed(cause, null);
        }
    }

    long nextCallId() {
        return lastCallId.incrementAndGet();
    }

    /**
     * Returns when Ratis has put the command in its log, or has refused it. It goes straight to the division: the
     * server would have a pool's thread wait for the lock that a closing division holds as it waits for that pool.
     */
    CompletableFuture<RaftClientReply> write(long callId, ByteString command) {
        try {
            return ((RaftClientAsynchronousProtocol) division)
                    .submitClientRequestAsync(RaftClientRequest.newBuilder()
                            .setClientId(machine.client())
                            .setServerId(server.getId())
                            .setGroupId(GROUP)
                            .setCallId(callId)
                            .setMessage(Message.valueOf(command))
                            .setType(RaftClientRequest.writeRequestType())
                            .build());
        } catch (IOException | RuntimeException e) {
            return CompletableFuture.failedFuture(e);
        }
    }

    /** Passes a leader's entries on, straight to the division as {@link #write} does. */
    CompletableFuture<AppendEntriesReplyProto> append(AppendEntriesRequestProto request) {
        try {
            synchronized (division) {
                if (division.getRaftStorage().getMetadataFile().getMetadata().getTerm() != term()) {
                    throw new IOException("its term could not be stored");
                }
            }
            return ((RaftServerAsynchronousProtocol) division).appendEntriesAsync(request);
        } catch (IOException | RuntimeException e) {
            return CompletableFuture.failedFuture(e);
        }
    }

    @Override
    public void close() {
        closed = true;
        quorum.close();
        threads.endIdleLogWorker();
        try {
            try (server) {
                // A server whose start failed takes itself for new, and would leave its division running.
                division.close();
            }
            // Ratis may have begun to close it by itself, on another thread.
            for (int poll = 0;
                    poll < CLOSING_POLLS && division.getInfo().getLifeCycleState() == LifeCycle.State.CLOSING;
                    poll++) {
                Threads.sleep(POLL_MS);
            }
        } catch (IOException | RuntimeException e) {
            LOG.warn("The coordinator did not close cleanly ({})", DurableFiles.reason(e));
        }
    }
}
