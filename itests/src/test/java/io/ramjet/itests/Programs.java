package io.ramjet.itests;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Assumptions;

/** The native programs that tests need. */
public final class Programs {
    private Programs() {}

    /** The program's path. Without it the test is skipped by name, or fails if {@code CI=true}. */
    public static String require(String program) {
        String path = System.getenv().getOrDefault("PATH", "") + File.pathSeparator + "/usr/sbin";
        for (String folder : path.split(File.pathSeparator)) {
            Path file = Path.of(folder, program);
            if (Files.isRegularFile(file) && Files.isExecutable(file)) {
                return file.toString();
            }
        }
        String message = program + " is not installed; run bin/install-test-deps";
        if ("true".equals(System.getenv("CI"))) {
            throw new AssertionError(message);
        }
        return Assumptions.abort(message);
    }

    /** Sends a signal, such as {@code STOP}, to a process that the test has started. */
    public static void signal(String name, long pid) {
        Cli.Result result = Cli.run(new ProcessBuilder("sh", "-c", "kill -" + name + " " + pid), new byte[0]);
        if (result.exitCode() != 0) {
            throw new AssertionError("SIG" + name + " could not be sent: " + result);
        }
    }
}
