package io.ramjet.consensus.ratis;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.ConnectException;
import java.util.Optional;
import org.apache.ratis.proto.RaftProtos.RaftRpcRequestProto;
import org.apache.ratis.proto.RaftProtos.StartLeaderElectionRequestProto;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.server.DivisionInfo;
import org.apache.ratis.util.ProtoUtils;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Calls an election at once when the leader's process is gone, which shows in a port that refuses connections. So the
 * timeouts, which remain for a leader that is stopped or cut off, can be long enough for a busy machine.
 */
record Succession(Replica replica, Dialer dialer) {
    private static final Logger LOG = LoggerFactory.getLogger(Succession.class);
    private static final int PROBES = 5;
    private static final long PROBE_MS = 10;
    /** The followers stand in the order of their names, this far apart, so that they do not split the vote. */
    private static final long TURN_MS = 200;

    void noteHangUp(String caller) {
        long term = replica.term();
        Optional<RaftPeer> leader = replica.voter(caller);
        if (leader.isEmpty() || !follows(leader.get(), term)) {
            return;
        }
        try {
            if (isGone(leader.get())) {
                long turn = replica.voters().keySet().stream()
                        .filter(name -> !name.equals(caller) && name.compareTo(replica.node()) < 0)
                        .count();
                Threads.sleep(turn * TURN_MS);
                stand(leader.get(), term);
            }
        } catch (IOException | RuntimeException e) {
            LOG.debug("The election waits for its timeout", e);
        }
    }

    private boolean follows(RaftPeer leader, long term) {
        DivisionInfo info = replica.division().getInfo();
        return info.isFollower()
                && info.getCurrentTerm() == term
                && leader.getId().equals(info.getLeaderId());
    }

    // It takes two refusals, one at each address that is known. An ending process may close its port a moment late.
    private boolean isGone(RaftPeer leader) throws InterruptedIOException {
        int refusals = 0;
        for (int probe = 0; probe < PROBES && refusals < 2; probe++) {
            try {
                dialer.open(leader).close();
                return false;
            } catch (ConnectException e) {
                refusals++;
            } catch (IOException e) {
                refusals = 0;
                Threads.sleep(PROBE_MS);
            }
        }
        return refusals == 2;
    }

    // Ratis has a follower stand at once when its leader says so, which is how leadership is handed over.
    private void stand(RaftPeer leader, long term) throws IOException {
        if (follows(leader, term) && replica.voters().containsKey(replica.node())) {
            replica.division()
                    .getRaftServer()
                    .startLeaderElection(StartLeaderElectionRequestProto.newBuilder()
                            .setServerRequest(RaftRpcRequestProto.newBuilder()
                                    .setRequestorId(leader.getId().toByteString())
                                    .setReplyId(replica.division().getId().toByteString())
                                    .setRaftGroupId(ProtoUtils.toRaftGroupIdProtoBuilder(Replica.GROUP)))
                            .setLeaderLastEntry(replica.lastEntry().toProto())
                            .build());
        }
    }
}
