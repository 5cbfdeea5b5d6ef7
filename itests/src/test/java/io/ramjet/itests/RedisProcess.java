package io.ramjet.itests;

import java.util.ArrayList;
import java.util.List;

/** A real redis-server on a free loopback port, without persistence unless the arguments ask for it. */
public final class RedisProcess implements AutoCloseable {
    private final Scratch scratch = new Scratch();
    private final int port = FreePorts.next();
    private final Child child;

    private RedisProcess(String program, String... arguments) {
        List<String> words = new ArrayList<>(List.of(program, "--bind", "127.0.0.1", "--port", Integer.toString(port)));
        words.addAll(List.of("--dir", scratch.resolve("").toString(), "--save", ""));
        words.addAll(List.of(arguments));
        child = new Child(new ProcessBuilder(words), scratch.resolve("redis"));
    }

    /** Returns when it serves. Without redis-server the test is skipped by name, or fails if {@code CI=true}. */
    public static RedisProcess start(String... arguments) {
        RedisProcess redis = new RedisProcess(Programs.require("redis-server"), arguments);
        if (!redis.child.awaitLine("Ready to accept connections")) {
            try (redis) {
                throw new AssertionError("redis-server exited:\n" + redis.output());
            }
        }
        return redis;
    }

    public int port() {
        return port;
    }

    public long pid() {
        return child.pid();
    }

    public String output() {
        return child.output();
    }

    @Override
    public void close() {
        child.kill();
        scratch.close();
    }
}
