package io.ramjet.itests.resp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.ramjet.itests.Cli;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What comparing single replies with Redis's cannot show. */
class KeyspaceIT {
    private static final String OK = "+OK\r\n";
    private static final String NIL = "$-1\r\n";

    @RegisterExtension
    final Servers servers = new Servers();

    @AutoClose
    private Wire wire;

    @BeforeEach
    void connect() throws IOException {
        wire = servers.ramjet();
    }

    @Test
    void scanAndKeysReturnEveryKeyOnce() throws IOException {
        Set<String> keys = fill(20_000);
        List<String> scanned = new ArrayList<>();
        String cursor = "0";
        int pages = 0;
        do {
            List<String> page = Wire.elements(wire.call("SCAN", cursor, "COUNT", "500"));
            cursor = Wire.body(page.getFirst());
            scanned.addAll(Wire.elements(page.getLast()));
            pages++;
        } while (!cursor.equals("0"));

        assertThat(pages).isBetween(30, 50);
        assertThat(scanned).hasSize(keys.size());
        assertThat(new HashSet<>(scanned)).isEqualTo(keys);
        List<String> all = Wire.elements(wire.call("KEYS", "*"));
        assertThat(all).isEqualTo(scanned);
        assertThat(Wire.elements(wire.call("KEYS", "key:1?9"))).hasSize(10);
        assertThat(wire.call("SCAN", "0", "COUNT", "1000000", "MATCH", "key:19999"))
                .isEqualTo("*2\r\n$1\r\n0\r\n*1\r\n" + Wire.bulk("key:19999"));
    }

    @Test
    void randomKeyReachesEveryKeyOfASmallDatabase() throws IOException {
        Set<String> keys = fill(8);
        Set<String> seen = new HashSet<>();
        for (int i = 0; i < 600; i++) {
            seen.add(wire.call("RANDOMKEY"));
        }
        assertThat(seen).isEqualTo(keys);
    }

    @Test
    void aKeyVanishesWhenItsTimeHasCome() throws IOException {
        assertThat(wire.call("SET", "brief", "v", "PX", "50")).isEqualTo(OK);
        await().until(() -> wire.call("GET", "brief").equals(NIL));
        assertThat(wire.call("TTL", "brief")).isEqualTo(":-2\r\n");
        assertThat(wire.call("RANDOMKEY")).isEqualTo(NIL);
        assertThat(wire.call("DBSIZE")).isEqualTo(":0\r\n");
    }

    @Test
    void aDatabaseBecomesATableAtItsFirstWrite() throws IOException {
        wire.call("SELECT", "9");
        assertThat(wire.call("GET", "k") + wire.call("DEL", "k") + wire.call("FLUSHDB"))
                .isEqualTo(NIL + ":0\r\n" + OK);
        assertThat(ramjet("table", "list")).doesNotContain("db9");

        assertThat(wire.call("SET", "k", "in nine")).isEqualTo(OK);
        assertThat(ramjet("get", "k", "--table", "db9")).startsWith("in nine");
    }

    @Test
    void connectionsThatRaceToMakeATableAllCount() throws Exception {
        race(8, other -> {
            other.call("SELECT", "7");
            for (int i = 0; i < 50; i++) {
                other.call("INCR", "n");
            }
        });
        wire.call("SELECT", "7");
        assertThat(wire.call("GET", "n")).isEqualTo(Wire.bulk("400"));
    }

    @Test
    void mgetNeverSeesHalfOfAnMset() throws Exception {
        AtomicInteger next = new AtomicInteger();
        race(4, other -> {
            for (int i = 0; i < 200; i++) {
                String value = Integer.toString(next.incrementAndGet());
                other.call("MSET", "x", value, "y", value, "z", value);
                assertThat(new HashSet<>(Wire.elements(other.call("MGET", "z", "x", "y"))))
                        .hasSize(1);
            }
        });
    }

    @Test
    void noCommandAfterARefusedMultiRuns() throws IOException {
        wire.send("MULTI\r\nSET a 1\r\nINCR n\r\nMULTI\r\nEXEC\r\nEXISTS a n\r\nMULTI\r\nDISCARD\r\nSET a 1\r\n");
        assertThat(wire.reply()).startsWith("-ERR MULTI is not supported");
        for (int i = 0; i < 3; i++) {
            assertThat(wire.reply()).startsWith("-ERR not run");
        }
        assertThat(wire.reply()).startsWith("-EXECABORT");
        assertThat(wire.reply()).isEqualTo(":0\r\n");
        assertThat(wire.reply()).startsWith("-ERR MULTI");
        assertThat(wire.reply() + wire.reply()).isEqualTo(OK + OK);
    }

    @Test
    void bgrewriteaofRunsACheckpoint() throws IOException {
        fill(100);
        long before = figure("aof_rewrites");
        assertThat(wire.call("BGREWRITEAOF")).isEqualTo("+Background append only file rewriting started\r\n");
        await().until(() -> figure("aof_rewrite_in_progress") == 0);
        assertThat(figure("aof_rewrites")).isGreaterThan(before);
        assertThat(wire.call("INFO", "persistence")).contains("aof_last_bgrewrite_status:ok\r\n");
    }

    @Test
    void infoCountsHitsAndMisses() throws IOException {
        wire.call("SET", "a", "1");
        wire.call("CONFIG", "RESETSTAT");
        wire.call("GET", "a");
        wire.call("MGET", "a", "b", "c");
        wire.call("NOSUCH");
        assertThat(wire.call("INFO", "stats"))
                .contains("keyspace_hits:2\r\n", "keyspace_misses:2\r\n", "total_error_replies:1\r\n");
    }

    @Test
    void clientKillClosesTheNamedConnection() throws IOException {
        try (Wire victim = servers.ramjet()) {
            victim.call("CLIENT", "SETNAME", "victim");
            String id = victim.call("CLIENT", "ID").substring(1).strip();
            assertThat(wire.call("CLIENT", "LIST", "ID", id)).contains(" name=victim ", " cmd=client|id ");

            assertThat(wire.call("CLIENT", "KILL", "ID", id)).isEqualTo(":1\r\n");
            assertThat(victim.rest()).isEmpty();
            assertThat(wire.call("CLIENT", "LIST")).doesNotContain("victim");
        }
    }

    @Test
    void migrateMovesKeysToRedisAndBack() throws IOException {
        String big = "compressible ".repeat(100_000);
        wire.call("MSET", "a", big, "b", "2", "taken", "ours");
        wire.call("EXPIRE", "a", "1000");
        try (Wire redis = servers.redis()) {
            redis.call("SELECT", "2");
            redis.call("SET", "taken", "theirs");
            String port = Integer.toString(servers.redisPort());

            assertThat(wire.call("MIGRATE", "127.0.0.1", port, "", "2", "9000", "KEYS", "a", "taken", "b", "absent"))
                    .isEqualTo("-ERR Target instance replied with error: BUSYKEY Target key name already exists.\r\n");
            assertThat(wire.call("KEYS", "*")).isEqualTo("*1\r\n" + Wire.bulk("taken"));
            assertThat(wire.call("MIGRATE", "127.0.0.1", port, "taken", "99", "9000"))
                    .contains("out of range");
            assertThat(wire.call("MIGRATE", "127.0.0.1", port, "taken", "2", "9000", "COPY", "REPLACE"))
                    .isEqualTo(OK);
            assertThat(redis.call("GET", "taken")).isEqualTo(wire.call("GET", "taken"));

            redis.call("CONFIG", "SET", "rdbcompression", "yes");
            String back = redis.call("MIGRATE", "127.0.0.1", "" + servers.port(), "", "0", "9000", "KEYS", "a", "b");
            redis.call("CONFIG", "SET", "rdbcompression", "no");
            assertThat(back).isEqualTo(OK);
        }
        assertThat(wire.call("MGET", "a", "b")).isEqualTo("*2\r\n" + Wire.bulk(big) + Wire.bulk("2"));
        assertThat(wire.call("TTL", "a")).matches(":(9\\d\\d|1000)\r\n");
    }

    @Test
    void migrateKeepsAKeyThatChangedOrDidNotArrive() throws IOException {
        wire.call("SET", "k", "v");
        assertThat(wire.call("MIGRATE", "127.0.0.1", "" + servers.port(), "k", "0", "9000", "REPLACE"))
                .startsWith("-ERR a key changed");
        try (ServerSocket silent = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            assertThat(wire.call("MIGRATE", "127.0.0.1", "" + silent.getLocalPort(), "k", "0", "100"))
                    .startsWith("-IOERR");
        }
        assertThat(wire.call("GET", "k")).isEqualTo(Wire.bulk("v"));
    }

    private Set<String> fill(int count) throws IOException {
        List<String> request = new ArrayList<>(List.of("MSET"));
        Set<String> keys = new HashSet<>();
        for (int i = 0; i < count; i++) {
            request.addAll(List.of("key:" + i, "v"));
            keys.add(Wire.bulk("key:" + i));
        }
        assertThat(wire.call(request.toArray(String[]::new))).isEqualTo(OK);
        return keys;
    }

    private long figure(String name) throws IOException {
        Matcher found = Pattern.compile("\n" + name + ":(\\d+)\r").matcher(wire.call("INFO"));
        assertThat(found.find()).as(name).isTrue();
        return Long.parseLong(found.group(1));
    }

    private String ramjet(String... words) {
        Cli.Result result = Cli.run(Stream.concat(
                        Stream.of(words), Stream.of("--server", servers.node().server()))
                .toArray(String[]::new));
        assertThat(result.exitCode()).as(result.toString()).isZero();
        return result.stdout();
    }

    private void race(int connections, Script script) throws Exception {
        try (ExecutorService threads = Executors.newFixedThreadPool(connections)) {
            List<Future<?>> runs = new ArrayList<>();
            for (int i = 0; i < connections; i++) {
                Wire other = servers.ramjet();
                runs.add(threads.submit(() -> {
                    try (other) {
                        script.run(other);
                    }
                    return null;
                }));
            }
            for (Future<?> run : runs) {
                run.get();
            }
        }
    }

    private interface Script {
        void run(Wire wire) throws IOException;
    }
}
