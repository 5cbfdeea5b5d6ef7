package io.ramjet.itests;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** Runs {@code bin/ramjet} to its end, as a user would. */
public final class Cli {
    /** The root of the source tree. */
    public static final Path ROOT =
            Path.of(System.getProperty("ramjet.root", "..")).toAbsolutePath().normalize();

    private static final int TIMEOUT_SECONDS = 120;

    private Cli() {}

    /** How a command ended. */
    public record Result(int exitCode, byte[] stdoutBytes, String stderr) {
        public String stdout() {
            return new String(stdoutBytes, StandardCharsets.UTF_8);
        }

        @Override
        public String toString() {
            return "exit " + exitCode + "\nstdout: " + stdout() + "\nstderr: " + stderr;
        }
    }

    public static Result run(String... args) {
        return run(command(List.of(args)), new byte[0]);
    }

    public static Result run(Map<String, String> environment, String... args) {
        ProcessBuilder command = command(List.of(args));
        command.environment().putAll(environment);
        return run(command, new byte[0]);
    }

    public static Result runWithInput(byte[] stdin, String... args) {
        return run(command(List.of(args)), stdin);
    }

    /** Runs any program, such as redis-cli. It is killed if it takes over two minutes. */
    public static Result run(ProcessBuilder command, byte[] stdin) {
        try (Scratch scratch = new Scratch()) {
            Path out = scratch.resolve("out");
            Path err = scratch.resolve("err");
            Process process = command.redirectInput(
                            Files.write(scratch.resolve("in"), stdin).toFile())
                    .redirectOutput(out.toFile())
                    .redirectError(err.toFile())
                    .start();
            try {
                if (!process.waitFor(TIMEOUT_SECONDS, TimeUnit.SECONDS)) {
                    throw new AssertionError(command.command() + " did not end:\n" + Scratch.read(err));
                }
            } finally {
                process.destroyForcibly();
            }
            return new Result(process.exitValue(), Files.readAllBytes(out), Scratch.read(err));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new AssertionError("interrupted", e);
        }
    }

    /** {@code bin/ramjet} with these arguments, on the tests' own JDK, and without the caller's settings. */
    public static ProcessBuilder command(List<String> args) {
        List<String> words = new ArrayList<>(args);
        words.addFirst(ROOT.resolve("bin/ramjet").toString());
        ProcessBuilder command = new ProcessBuilder(words);
        command.environment().keySet().removeIf(name -> name.startsWith("RAMJET_"));
        command.environment().put("JAVA_HOME", System.getProperty("java.home"));
        return command;
    }
}
