package io.ramjet.consensus.ratis;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.server.RaftConfiguration;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;

/**
 * Confirms the lead: a majority of the voters, asked after the call began, are still in the leader's term. One
 * question to each voter serves all the calls that wait, and has its own link, so it never queues behind a disk.
 * Ratis's read index will not do: it asks nobody if the commit index is one that it has confirmed before.
 */
final class Quorum {
    static final int MAX_WAITING = 4096;

    private static final long TIMEOUT_MS = 1000;
    private static final long IDLE_MS = 5000;

    private final Replica replica;
    private final Dialer dialer;
    private final Deadlines deadlines;
    private final Carrier carrier;
    private final Set<Waiter> waiters = new LinkedHashSet<>();
    private final Map<RaftPeerId, Answer> answers = new HashMap<>();
    private final Map<RaftPeerId, Thread> askers = new HashMap<>();
    private long lastRound;
    private boolean closed;

    private record Waiter(long round, long term, CompletableFuture<Long> result) {}

    /** A voter's term, asked for after this round began. */
    private record Answer(long round, long term) {}

    Quorum(Replica replica, Dialer dialer, Deadlines deadlines, Carrier carrier) {
        this.replica = replica;
        this.dialer = dialer;
        this.deadlines = deadlines;
        this.carrier = carrier;
    }

    CompletableFuture<Long> confirm(long term) {
        Waiter waiter;
        synchronized (this) {
            if (closed || waiters.size() >= MAX_WAITING) {
                return CompletableFuture.failedFuture(unconfirmed());
            }
            waiter = new Waiter(++lastRound, term, new CompletableFuture<>());
            waiters.add(waiter);
            notifyAll();
        }
        Deadlines.Deadline deadline =
                deadlines.after(TIMEOUT_MS, () -> waiter.result().completeExceptionally(unconfirmed()));
        CompletableFuture<Long> result = new CompletableFuture<>();
        var _ = waiter.result().whenComplete((confirmed, failure) -> {
            deadline.cancel();
            forget(waiter);
            if (failure == null) {
                result.complete(confirmed);
            } else {
                result.completeExceptionally(failure);
            }
        });
        settle();
        return result;
    }

    private synchronized void forget(Waiter waiter) {
        waiters.remove(waiter);
    }

    private void settle() {
        List<Waiter> confirmed = new ArrayList<>();
        List<Waiter> deposed = new ArrayList<>();
        synchronized (this) {
            RaftConfiguration voters = replica.division().getRaftConf();
            long term = closed ? 0 : replica.leaderTerm();
            for (Waiter waiter : waiters) {
                if (waiter.term() != term) {
                    deposed.add(waiter);
                } else if (agree(voters.getCurrentPeers(), waiter) && agree(voters.getPreviousPeers(), waiter)) {
                    confirmed.add(waiter);
                } else {
                    voters.getAllPeers().forEach(this::startAsking);
                    break;
                }
            }
        }
        confirmed.forEach(waiter -> waiter.result().complete(waiter.term()));
        deposed.forEach(waiter -> waiter.result().completeExceptionally(unconfirmed()));
    }

    private boolean agree(Collection<RaftPeer> voters, Waiter waiter) {
        int agreeing = 0;
        for (RaftPeer voter : voters) {
            Answer answer = answers.get(voter.getId());
            if (isSelf(voter)
                    || (answer != null && answer.round() >= waiter.round() && answer.term() == waiter.term())) {
                agreeing++;
            }
        }
        return voters.isEmpty() || agreeing > voters.size() / 2;
    }

    private boolean isSelf(RaftPeer voter) {
        return voter.getId().equals(replica.division().getId());
    }

    private void startAsking(RaftPeer voter) {
        if (!isSelf(voter) && !askers.containsKey(voter.getId())) {
            Thread asker = Threads.unstarted("consensus-quorum", () -> keepAsking(voter));
            askers.put(voter.getId(), asker);
            asker.start();
        }
    }

    private void keepAsking(RaftPeer voter) {
        RaftPeerId id = voter.getId();
        try (Link link = new Link(dialer, () -> replica.voter(id.toString()).orElse(voter))) {
            for (long round = awaitRound(id); round > 0; round = awaitRound(id)) {
                try {
                    note(id, new Answer(round, Terms.decode(link.ask(Call.TERM, ByteString.EMPTY))));
                    settle();
                } catch (IOException e) {
                    settle();
                    Thread.sleep(Link.RETRY_MS);
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private synchronized void note(RaftPeerId voter, Answer answer) {
        answers.put(voter, answer);
        if (answer.term() == replica.term()) {
            carrier.noteAnswer(voter);
        }
    }

    /** The round to ask this voter for, or zero when its thread is to end. */
    private synchronized long awaitRound(RaftPeerId voter) throws InterruptedException {
        long answered = answers.getOrDefault(voter, new Answer(0, 0)).round();
        boolean wanted = true;
        while (wanted && (waiters.isEmpty() || answered == lastRound)) {
            long before = lastRound;
            wait(IDLE_MS);
            wanted = lastRound > before;
        }
        if (wanted && replica.voter(voter.toString()).isPresent()) {
            return lastRound;
        }
        askers.remove(voter);
        answers.remove(voter);
        return 0;
    }

    private static RamjetException unconfirmed() {
        return new RamjetException(
                ErrorCode.UNAVAILABLE, "no majority of the coordinator's voters confirms that this node leads");
    }

    /** Fails the calls that wait. */
    void close() {
        synchronized (this) {
            closed = true;
            askers.values().forEach(Thread::interrupt);
        }
        settle();
    }
}
