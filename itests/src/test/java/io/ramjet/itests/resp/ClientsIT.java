package io.ramjet.itests.resp;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.ScanIterator;
import io.lettuce.core.SetArgs;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.api.sync.RedisCommands;
import io.lettuce.core.models.command.CommandDetailParser;
import io.ramjet.itests.Cli;
import io.ramjet.itests.Programs;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import redis.clients.jedis.DefaultJedisClientConfig;
import redis.clients.jedis.HostAndPort;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.Pipeline;
import redis.clients.jedis.RedisProtocol;
import redis.clients.jedis.Transaction;
import redis.clients.jedis.exceptions.JedisDataException;
import redis.clients.jedis.params.SetParams;

/** Real client libraries, and Redis's own tools. */
class ClientsIT {
    @RegisterExtension
    final Servers servers = new Servers();

    @ParameterizedTest
    @EnumSource(RedisProtocol.class)
    void jedisWorks(RedisProtocol protocol) {
        DefaultJedisClientConfig config = DefaultJedisClientConfig.builder()
                .protocol(protocol)
                .clientName("tests")
                .database(3)
                .timeoutMillis(30_000)
                .build();
        try (Jedis jedis = new Jedis(new HostAndPort("127.0.0.1", servers.port()), config)) {
            assertThat(jedis.set("k", "caf\u00e9", SetParams.setParams().nx().ex(100)))
                    .isEqualTo("OK");
            assertThat(jedis.mget("k", "absent")).containsExactly("caf\u00e9", null);
            assertThat(jedis.incrByFloat("f", 1.5)).isEqualTo(1.5);
            try (Pipeline pipeline = jedis.pipelined()) {
                IntStream.range(0, 1000).forEach(_ -> pipeline.incr("n"));
            }
            assertThat(jedis.clientInfo()).contains("name=tests", "db=3", "lib-name=jedis");
            assertThat(jedis.configGet("databases")).containsEntry("databases", "16");

            Transaction transaction = jedis.multi();
            transaction.incr("n");
            assertThatThrownBy(transaction::exec).isInstanceOf(JedisDataException.class);
        }
        assertThat(cli("", "-n", "3", "GET", "n")).isEqualTo("1000\n");
    }

    @Test
    void lettuceWorks() {
        RedisURI uri = RedisURI.create("redis://127.0.0.1:" + servers.port() + "/1?clientName=tests");
        try (RedisClient client = RedisClient.create(uri);
                StatefulRedisConnection<String, String> connection = client.connect()) {
            RedisCommands<String, String> redis = connection.sync();
            assertThat(redis.clientInfo()).contains("resp=3", "name=tests", "db=1");
            IntStream.range(0, 100).forEach(i -> connection.async().set("k" + i, "v", SetArgs.Builder.ex(100)));
            assertThat(redis.setGet("k7", "new")).isEqualTo("v");
            assertThat(redis.get("absent")).isNull();
            assertThat(ScanIterator.scan(redis).stream()).hasSize(100);
            assertThat(redis.info("keyspace")).contains("db1:keys=100,expires=99");
            assertThat(CommandDetailParser.parse(redis.command()))
                    .hasSize(redis.commandCount().intValue());
        }
    }

    @Test
    void redisCliWorks() {
        assertThat(cli("SET greeting \"hello world\"\nGET greeting\nINCR greeting\n"))
                .isEqualTo("OK\nhello world\nERR value is not an integer or out of range\n\n");
        assertThat(cli("", "-3", "--scan")).isEqualTo("greeting\n");
        assertThat(cli("", "--bigkeys")).contains("greeting", "11 bytes");
        // It builds its help from COMMAND DOCS.
        assertThat(cli("", "help", "getex")).contains("key [EX seconds|PX milliseconds|", "changes its expiry");
    }

    @Test
    void redisCliPipeLoadsArraysAndInlineLines() {
        StringBuilder input = new StringBuilder();
        for (int i = 0; i < 100_000; i++) {
            input.append(Wire.encode(List.of("SET", "array:" + i, "v" + i))).append("SET line:" + i + " v\r\n");
        }
        assertThat(cli(input.toString(), "--pipe")).contains("errors: 0, replies: 200000");
        assertThat(cli("DBSIZE\nGET array:99999\n")).isEqualTo("200000\nv99999\n");
    }

    @Test
    void redisBenchmarkRunsWithoutAWarning() {
        String output = run(
                "redis-benchmark",
                servers.port(),
                "",
                "-t",
                "ping,set,get,incr,mset",
                "-n",
                "1600",
                "-P",
                "8",
                "-c",
                "4",
                "--csv");
        assertThat(output).contains("\"PING_INLINE\"", "\"SET\"", "\"GET\"", "\"MSET (10 keys)\"");
        assertThat(Integer.parseInt(cli("", "GET", "counter:__rand_int__").strip()))
                .isGreaterThanOrEqualTo(1600);
    }

    private String cli(String input, String... arguments) {
        return run("redis-cli", servers.port(), input, arguments);
    }

    static String run(String program, int port, String input, String... arguments) {
        List<String> words = new ArrayList<>(List.of(Programs.require(program), "-p", "" + port));
        words.addAll(List.of(arguments));
        Cli.Result result = Cli.run(new ProcessBuilder(words), input.getBytes(UTF_8));
        assertThat(result.exitCode()).as(result.toString()).isZero();
        assertThat(result.stderr()).isEmpty();
        return result.stdout();
    }
}
