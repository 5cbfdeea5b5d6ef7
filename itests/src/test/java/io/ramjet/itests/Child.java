package io.ramjet.itests;

import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** A server's process, whose output goes to files. It never outlives the tests' JVM. */
final class Child {
    private static final Set<Process> ALIVE = ConcurrentHashMap.newKeySet();
    private static final Duration PATIENCE = Duration.ofSeconds(90);

    static {
        Runtime.getRuntime().addShutdownHook(new Thread(() -> ALIVE.forEach(Process::destroyForcibly)));
    }

    private final Process process;
    private final Path out;
    private final Path err;

    Child(ProcessBuilder command, Path logs) {
        out = Path.of(logs + ".out");
        err = Path.of(logs + ".err");
        try {
            process = command.redirectOutput(out.toFile())
                    .redirectError(err.toFile())
                    .start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        ALIVE.add(process);
        process.onExit().thenAccept(ALIVE::remove);
    }

    /** Waits until standard output has a whole line with this text, or the process ends. True if it has the line. */
    boolean awaitLine(String text) {
        try {
            await().pollInSameThread()
                    .pollInterval(Duration.ofMillis(10))
                    .atMost(PATIENCE)
                    .until(() -> !process.isAlive() || hasLine(text));
        } catch (RuntimeException e) {
            kill();
            throw new AssertionError("no '" + text + "' in:\n" + output(), e);
        }
        return hasLine(text);
    }

    private boolean hasLine(String text) {
        String stdout = stdout();
        return stdout.contains(text) && stdout.indexOf('\n', stdout.indexOf(text)) >= 0;
    }

    long pid() {
        return process.pid();
    }

    boolean isAlive() {
        return process.isAlive();
    }

    String stdout() {
        return Scratch.read(out);
    }

    String stderr() {
        return Scratch.read(err);
    }

    String output() {
        return stdout() + stderr();
    }

    void kill() {
        process.destroyForcibly().onExit().join();
    }

    int terminate() {
        process.destroy();
        return awaitExit();
    }

    int awaitExit() {
        try {
            return process.onExit().get(PATIENCE.toSeconds(), TimeUnit.SECONDS).exitValue();
        } catch (ExecutionException | InterruptedException | TimeoutException e) {
            kill();
            throw new AssertionError("the process did not end:\n" + output(), e);
        }
    }
}
