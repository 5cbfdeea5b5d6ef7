package io.ramjet.backup;

import io.ramjet.memory.NativeBuffer;
import io.ramjet.peer.Lane;
import io.ramjet.peer.Peers;
import io.ramjet.spi.replication.JournalFeed;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Gives a sealed segment another copy, from the one on this node's disk, unless the other node has it already. */
final class Repairer {
    private static final Logger LOG = LoggerFactory.getLogger(Repairer.class);
    private static final long TIMEOUT_NS = 20_000_000_000L;

    private final long journalId;
    private final SegmentFiles files;
    private final JournalFeed feed;
    private final Peers peers;
    private final Executor reader;
    private final Set<Long> unreadable = new HashSet<>();

    Repairer(long journalId, SegmentFiles files, JournalFeed feed, Peers peers, Workers workers) {
        this.journalId = journalId;
        this.files = files;
        this.feed = feed;
        this.peers = peers;
        this.reader = workers.pool("ramjet-repair", 1);
    }

    boolean canRead(long segment) {
        return !unreadable.contains(segment);
    }

    /** Completes with whether the node now has a copy, and fails if the node does. */
    CompletableFuture<Boolean> repair(long segment, Target target, boolean onceHeld) {
        String address = target.member.peerAddress();
        return peers.call(address, Lane.BULK, new BackupCalls.Check(journalId, segment, onceHeld), TIMEOUT_NS)
                .thenCompose(
                        checked -> checked.whole() ? CompletableFuture.completedFuture(true) : send(segment, address));
    }

    private CompletableFuture<Boolean> send(long segment, String address) {
        CompletableFuture<Boolean> sent = new CompletableFuture<>();
        peers.agenda()
                .when(
                        Backup.on(reader, () -> new CopyReader(journalId, files, peers.payloads()).whole(segment)),
                        whole -> {
                            try (whole) {
                                NativeBuffer bytes = whole.bytes();
                                peers.agenda()
                                        .when(
                                                peers.send(
                                                        address,
                                                        Lane.BULK,
                                                        new BackupCalls.Keep(journalId, segment),
                                                        bytes.address(),
                                                        bytes.size(),
                                                        TIMEOUT_NS),
                                                _ -> sent.complete(true),
                                                sent::completeExceptionally);
                            }
                        },
                        failure -> {
                            unreadable.removeIf(old -> old < feed.firstNeeded());
                            if (segment >= feed.firstNeeded() && unreadable.add(segment)) {
                                LOG.warn(
                                        "A checkpoint will replace a segment that cannot be copied: {}",
                                        failure.getMessage());
                                feed.onDamage();
                            }
                            sent.complete(false);
                        });
        return sent;
    }
}
