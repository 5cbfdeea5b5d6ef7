package io.ramjet.itests.net;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** What Linux knows about a node's network threads. */
final class LoopThreads {
    // Counted from the first field after the thread's name.
    private static final int USER_TICKS = 11;
    private static final int SYSTEM_TICKS = 12;

    private LoopThreads() {}

    /**
     * The processor time that each loop for clients has used, in ticks of 10 ms. They have the lowest numbers, since a
     * node that is not joining starts them before its loops for other nodes.
     */
    static List<Long> ticks(long pid, int loops) throws IOException {
        Map<String, Long> ticks = new TreeMap<>();
        try (Stream<Path> threads = Files.list(Path.of("/proc", Long.toString(pid), "task"))) {
            for (Path thread : threads.sorted().toList()) {
                String stat = stat(thread);
                if (stat.contains("(ramjet-tcp")) {
                    String[] fields = stat.substring(stat.lastIndexOf(')') + 2).split(" ");
                    ticks.put(
                            stat.substring(stat.indexOf('('), stat.lastIndexOf(')')),
                            Long.parseLong(fields[USER_TICKS]) + Long.parseLong(fields[SYSTEM_TICKS]));
                }
            }
        }
        return ticks.values().stream().limit(loops).toList();
    }

    private static String stat(Path thread) throws IOException {
        try {
            return Files.readString(thread.resolve("stat"));
        } catch (IOException e) {
            // The JVM ends compiler threads that it does not need.
            if (Files.exists(thread)) {
                throw e;
            }
            return "";
        }
    }
}
