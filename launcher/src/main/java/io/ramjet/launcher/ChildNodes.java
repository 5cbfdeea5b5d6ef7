package io.ramjet.launcher;

import io.ramjet.launcher.settings.SettingException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The processes of a local cluster. Closing stops them all. */
final class ChildNodes implements AutoCloseable {
    private static final int STOP_SECONDS = 30;
    /** A terminal's Ctrl-C may end a node a moment before this process hears of it. */
    private static final int SIGNAL_GRACE_MS = 200;

    private final Path script;
    private final List<String> sharedArguments;
    private final CompletableFuture<Boolean> stop;
    private final List<ChildNode> nodes = new ArrayList<>();

    ChildNodes(Path script, List<String> sharedArguments, CompletableFuture<Boolean> stop) {
        this.script = script;
        this.sharedArguments = sharedArguments;
        this.stop = stop;
    }

    /**
     * Starts nodes together, and waits until each is ready.
     *
     * @param seed the native address that they join, if any
     * @return false if the signal to stop came first
     */
    boolean start(List<ClusterPlan.Place> places, @Nullable String seed) throws IOException {
        for (ClusterPlan.Place place : places) {
            List<String> command = new ArrayList<>(List.of(script.toString(), "serve"));
            command.addAll(sharedArguments);
            command.addAll(place.arguments());
            if (seed != null) {
                command.add("--join=" + seed);
            }
            nodes.add(new ChildNode(place.name(), command));
        }
        CompletableFuture<?> ready = CompletableFuture.allOf(each(nodes, ChildNode::whenReady));
        CompletableFuture.anyOf(ready, stop, CompletableFuture.anyOf(each(nodes, ChildNode::whenEnded)))
                .join();
        for (ChildNode node : nodes) {
            if (node.whenEnded().isDone() && !isStopping()) {
                boolean wrongCall = node.whenEnded().join() == Errors.WRONG_CALL;
                if (wrongCall) {
                    throw new SettingException(node.refusal());
                }
                throw new IOException(node.refusal());
            }
        }
        return !stop.isDone();
    }

    String firstAddress(String protocol) {
        return nodes.getFirst().address(protocol);
    }

    /** A line for each node, with what is needed to kill it. */
    String describe() {
        return nodes.stream()
                .map(node -> "  " + node.name() + " pid=" + node.pid() + " resp=" + node.address("resp") + " native="
                        + node.address("native"))
                .collect(Collectors.joining("\n"));
    }

    /** Reports each node that ends, until the signal to stop. */
    void watch() throws IOException {
        List<ChildNode> running = new ArrayList<>(nodes);
        while (!running.isEmpty()) {
            CompletableFuture.anyOf(stop, CompletableFuture.anyOf(each(running, ChildNode::whenEnded)))
                    .join();
            if (isStopping()) {
                return;
            }
            for (ChildNode node : List.copyOf(running)) {
                if (node.whenEnded().isDone()) {
                    running.remove(node);
                    System.err.println("ramjet: " + node.name() + " has ended with exit code "
                            + node.whenEnded().join() + "; this starts it again: " + node.commandLine());
                }
            }
        }
        throw new IOException("every node has ended");
    }

    @Override
    public void close() {
        nodes.forEach(ChildNode::stop);
        CompletableFuture<?> ended = CompletableFuture.allOf(each(nodes, ChildNode::whenEnded));
        ended.thenApply(_ -> true)
                .completeOnTimeout(false, STOP_SECONDS, TimeUnit.SECONDS)
                .join();
        nodes.forEach(ChildNode::kill);
        ended.join();
    }

    private boolean isStopping() {
        return stop.copy()
                .completeOnTimeout(false, SIGNAL_GRACE_MS, TimeUnit.MILLISECONDS)
                .join();
    }

    private static CompletableFuture<?>[] each(List<ChildNode> some, Function<ChildNode, CompletableFuture<?>> event) {
        return some.stream().map(event).toArray(CompletableFuture<?>[]::new);
    }
}
