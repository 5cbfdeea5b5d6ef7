package io.ramjet.consensus.ratis;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.coordinator.ClusterState;
import io.ramjet.coordinator.Command;
import io.ramjet.coordinator.Consensus;
import io.ramjet.coordinator.Transitions;
import io.ramjet.spi.store.Subscription;
import io.ramjet.spi.transport.Locator;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes commands in turn on one thread, which also starts Ratis, and starts it again after a failed write. */
final class RatisConsensus implements Consensus {
    static final int MAX_WAITING_COMMANDS = 4096;

    private static final Logger LOG = LoggerFactory.getLogger(RatisConsensus.class);

    private final String node;
    private final ReplicaFolder folder;
    private final StateFeed feed;
    private final ExecutorService committer = new ThreadPoolExecutor(
            1, 1, 0, TimeUnit.SECONDS, new ArrayBlockingQueue<>(MAX_WAITING_COMMANDS), RatisConsensus::newThread);
    private volatile Locator address;
    private volatile boolean closed;
    private volatile long term;
    private @Nullable Replica replica;

    private RatisConsensus(String node, ReplicaFolder folder, Locator address, StateFeed feed) {
        this.node = node;
        this.folder = folder;
        this.address = address;
        this.feed = feed;
    }

    static RatisConsensus start(String node, ReplicaFolder folder, Locator address) throws IOException {
        folder.createIfAbsent();
        StateFeed feed = new StateFeed(folder, CommitMark.read(folder.mark()));
        RatisConsensus consensus = new RatisConsensus(node, folder, address, feed);
        try {
            consensus.committer.submit(consensus::running).get();
            return consensus;
        } catch (ExecutionException e) {
            consensus.close();
            throw e.getCause() instanceof IOException failure
                    ? failure
                    : new IOException("the coordinator cannot start (" + e.getCause() + ")", e);
        } catch (InterruptedException e) {
            consensus.close();
            Thread.currentThread().interrupt();
            throw new IOException("the coordinator was interrupted as it started", e);
        }
    }

    // Ratis loads classes through the first context class loader that it sees, and its threads inherit this one's.
    private static Thread newThread(Runnable work) {
        Thread thread = Thread.ofPlatform().name("ramjet-coordinator").daemon().unstarted(work);
        thread.setContextClassLoader(RatisConsensus.class.getClassLoader());
        return thread;
    }

    @Override
    public Locator address() {
        return address;
    }

    @Override
    public long leaderTerm() {
        return closed ? 0 : term;
    }

    @Override
    public CompletableFuture<Long> confirmLead() {
        return closed ? CompletableFuture.failedFuture(stopping()) : CompletableFuture.completedFuture(term);
    }

    @Override
    public Map<String, String> voters() {
        return Map.of(node, address.address());
    }

    @Override
    public CompletableFuture<Void> setVoters(Map<String, String> addresses) {
        return CompletableFuture.failedFuture(new RamjetException(ErrorCode.UNAVAILABLE, "the group cannot grow yet"));
    }

    @Override
    public ClusterState state() {
        return feed.state();
    }

    @Override
    public Subscription watch(Consumer<ClusterState> watcher) {
        return feed.watch(watcher);
    }

    @Override
    public CompletableFuture<ClusterState> submit(Command command) {
        CompletableFuture<ClusterState> result = new CompletableFuture<>();
        try {
            committer.execute(() -> {
                try {
                    result.complete(commit(command));
                } catch (RuntimeException | Error e) {
                    result.completeExceptionally(e);
                }
            });
        } catch (RejectedExecutionException e) {
            result.completeExceptionally(
                    closed
                            ? stopping()
                            : new RamjetException(
                                    ErrorCode.UNAVAILABLE,
                                    MAX_WAITING_COMMANDS + " changes wait for the coordinator already; try again"));
        }
        return result;
    }

    private ClusterState commit(Command command) {
        if (closed) {
            throw stopping();
        }
        Replica running;
        try {
            running = running();
        } catch (IOException e) {
            throw new RamjetException(ErrorCode.JOURNAL_UNAVAILABLE, String.valueOf(e.getMessage()), e);
        }
        // What would be refused, or would change nothing, stays out of the log.
        ClusterState before = feed.state();
        if (Transitions.apply(before, command).equals(before)) {
            return before;
        }
        CompletableFuture<ClusterState> outcome = new CompletableFuture<>();
        try {
            running.commit(command, outcome);
        } catch (IOException | RuntimeException e) {
            stopReplica();
            if (!outcome.isDone()) {
                throw revoke(e);
            }
        }
        if (outcome.isCompletedExceptionally() && outcome.exceptionNow() instanceof RamjetException refusal) {
            throw refusal;
        }
        return outcome.join();
    }

    private RamjetException revoke(Exception failure) {
        String message = String.valueOf(folder.unwritable(failure).getMessage());
        LOG.warn("A change was refused: {}", message);
        try {
            LogAudit.revokeAfter(folder, feed.committedIndex());
            return new RamjetException(ErrorCode.JOURNAL_UNAVAILABLE, message, failure);
        } catch (IOException e) {
            return new RamjetException(ErrorCode.OUTCOME_UNKNOWN, message, failure);
        }
    }

    private Replica running() throws IOException {
        if (replica == null) {
            replica = Replica.start(node, folder, address, feed);
            address = new Locator(address.scheme(), address.host(), replica.port());
            term = replica.term();
        }
        return replica;
    }

    private void stopReplica() {
        if (replica != null) {
            replica.close();
            replica = null;
        }
    }

    private static RamjetException stopping() {
        return new RamjetException(ErrorCode.UNAVAILABLE, "the node is stopping");
    }

    @Override
    public synchronized void close() {
        closed = true;
        committer.close();
        stopReplica();
    }
}
