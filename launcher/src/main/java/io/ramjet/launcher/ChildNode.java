package io.ramjet.launcher;

import java.io.BufferedReader;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** One node of a local cluster: its process, whose log is passed on under the node's name. */
final class ChildNode {
    private static final String READY = "ramjet ready ";
    private static final String ERROR = "ramjet: ";
    private static final Pattern PLAIN_WORD = Pattern.compile("[\\w=/.,:+-]+");

    private final String name;
    private final List<String> command;
    private final Process process;
    private final CompletableFuture<String> ready = new CompletableFuture<>();
    private final CompletableFuture<Integer> exitCode;
    private volatile @Nullable String refusal;

    ChildNode(String name, List<String> command) throws IOException {
        this.name = name;
        this.command = command;
        List<String> tied = new ArrayList<>(command);
        tied.add("--stop-with=" + ProcessHandle.current().pid());
        process = new ProcessBuilder(tied).start();
        process.getOutputStream().close();
        CompletableFuture<Void> output = CompletableFuture.allOf(
                follow(process.inputReader(StandardCharsets.UTF_8), this::onOutput),
                follow(process.errorReader(StandardCharsets.UTF_8), this::onLog));
        exitCode =
                output.handle((_, _) -> true).thenCompose(_ -> process.onExit()).thenApply(Process::exitValue);
    }

    private static CompletableFuture<Void> follow(BufferedReader lines, Consumer<String> onLine) {
        return CompletableFuture.runAsync(
                () -> lines.lines().forEach(onLine), Thread.ofPlatform().daemon()::start);
    }

    private void onOutput(String line) {
        System.out.println(line);
        System.out.flush();
        if (line.startsWith(READY)) {
            ready.complete(line);
        }
    }

    private void onLog(String line) {
        if (!line.startsWith(ERROR)) {
            System.err.println(name + ": " + line);
        } else if (ready.isDone()) {
            System.err.println(name + ": " + line.substring(ERROR.length()));
        } else {
            refusal = line.substring(ERROR.length());
        }
    }

    String name() {
        return name;
    }

    long pid() {
        return process.pid();
    }

    CompletableFuture<String> whenReady() {
        return ready;
    }

    /** Completes when the process has ended and all its output has been passed on. */
    CompletableFuture<Integer> whenEnded() {
        return exitCode;
    }

    /** Why it ended before it was ready. */
    String refusal() {
        return name + ": " + Objects.requireNonNullElse(refusal, "it ended with exit code " + exitCode.join());
    }

    /** A field of its ready line. */
    String address(String protocol) {
        return ready.join().replaceAll(".* " + protocol + "=(\\S+).*", "$1");
    }

    /** What a user types to start it again. */
    String commandLine() {
        return command.stream()
                .map(word -> PLAIN_WORD.matcher(word).matches() ? word : "'" + word.replace("'", "'\\''") + "'")
                .collect(Collectors.joining(" "));
    }

    // By way of the handle, since the process itself would close the pipes.
    void stop() {
        process.toHandle().destroy();
    }

    void kill() {
        process.toHandle().destroyForcibly();
    }
}
