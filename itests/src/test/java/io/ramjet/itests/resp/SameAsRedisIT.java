package io.ramjet.itests.resp;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Ramjet and redis-server get the same bytes, and must answer with the same bytes. */
class SameAsRedisIT {
    private static final int ROUNDS = Integer.getInteger("ramjet.resp.rounds", 100);

    @RegisterExtension
    final Servers servers = new Servers();

    private Wire ramjet;
    private Wire redis;

    @BeforeEach
    void connect() throws IOException {
        ramjet = servers.ramjet();
        redis = servers.redis();
    }

    @AfterEach
    void disconnect() throws IOException {
        try (Wire _ = ramjet;
                Wire _ = redis) {
            assertThat(ramjet.call("ECHO", "in step")).isEqualTo(Wire.bulk("in step"));
        }
    }

    @ParameterizedTest
    @CsvSource({"2, 1", "2, 2", "3, 3", "3, 4"})
    void randomCommandsGetTheSameReplies(String version, long seed) throws IOException {
        speak(version);
        RandomCommands commands = new RandomCommands(seed, Comparison.payloads(redis));
        for (int round = 0; round < ROUNDS; round++) {
            assertThat(differences(commands.next(200))).as("round %d", round).isEmpty();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"2", "3"})
    void connectionAndServerCommandsGetTheSameReplies(String version) throws IOException {
        speak(version);
        String script = """
                HELLO 4; HELLO x; HELLO 3 AUTH; HELLO 3 AUTH nobody pw; HELLO 2 SETNAME; HELLO 2 what; GET absent
                AUTH pw; AUTH default pw; AUTH DEFAULT pw; AUTH nobody pw; AUTH a b c; AUTH; CLIENT; CLIENT nosuch
                CLIENT ID 1; CLIENT GETNAME; CLIENT SETNAME me; CLIENT GETNAME; CLIENT SETNAME caf\u00e9
                CLIENT LIST TYPE what; CLIENT LIST TYPE pubsub; CLIENT LIST ID x; CLIENT LIST x; CLIENT LIST ID 999999
                CLIENT KILL 127.0.0.1:1; CLIENT KILL ID 0; CLIENT KILL ID 999999; CLIENT KILL ID x
                CLIENT KILL USER nobody; CLIENT KILL SKIPME maybe; CLIENT KILL TYPE master; CLIENT REPLY what
                CLIENT REPLY ON; CONFIG; CONFIG nosuch; CONFIG GET; CONFIG GET databases; CONFIG GET DataBases
                CONFIG GET databas*; CONFIG GET nosuch; CONFIG GET save save; CONFIG GET maxmemory-policy
                CONFIG SET nosuch 1; CONFIG SET databases 4; CONFIG SET a b c; CONFIG RESETSTAT; INFO nosuch
                INFO cluster; INFO keyspace; COMMAND nosuch; COMMAND INFO get mset nosuch object|encoding
                COMMAND DOCS nosuch; COMMAND COUNT 1; COMMAND GETKEYS mset a 1 b 2; COMMAND GETKEYS get a b
                COMMAND GETKEYS ping a; COMMAND GETKEYS nosuch a; COMMAND GETKEYS sort a by b store c
                COMMAND GETKEYS object encoding a; COMMAND GETKEYS bitop or a b c; COMMAND GETKEYSANDFLAGS rename a b
                COMMAND LIST FILTERBY PATTERN getr*; COMMAND LIST FILTERBY what x; COMMAND LIST FILTERBY MODULE x
                EXEC; DISCARD; TIME 1; RANDOMKEY; SCAN 0; SET a 12; OBJECT ENCODING a; OBJECT REFCOUNT a
                OBJECT FREQ a; RANDOMKEY; SCAN 0; INFO keyspace; SCAN 0 TYPE STRING; SCAN 0 TYPE list; SCAN 0 MATCH b*
                SCAN x; SCAN 0 COUNT 0; SCAN 0 COUNT x; SCAN 0 COUNT; SCAN 0 what x; SCAN 18446744073709551616
                SET a 10000; OBJECT REFCOUNT a; OBJECT ENCODING absent
                SET a 12345678901234567890123456789012345678901234; OBJECT ENCODING a; OBJECT IDLETIME absent
                SET a 123456789012345678901234567890123456789012345; OBJECT ENCODING a; OBJECT; OBJECT ENCODING
                SETRANGE a 536870912 x; SETBIT a 4294967296 1; GETBIT a 4294967295; BITFIELD a GET I8 0
                SETRANGE big 11584 x; LCS big big LEN; SETRANGE fits 11500 x; LCS big fits IDX
                MIGRATE 127.0.0.1 1 absent 0 10; MIGRATE 127.0.0.1 1 a 0 10 KEYS a; MIGRATE 127.0.0.1 1 a x 10
                MIGRATE 127.0.0.1 1 a 0 10 AUTH; SELECT 3; RESET; CLIENT GETNAME; GET absent; EXISTS a
                """;
        List<List<String>> requests = Stream.of(script.strip().split("; |\n"))
                .map(line -> List.of(line.split(" ")))
                .toList();
        assertThat(differences(requests)).isEmpty();
    }

    @Test
    void everyCommandHasRedisArityFlagsKeysAndCategories() throws IOException {
        List<String> names = Wire.elements(ramjet.call("COMMAND", "LIST"));
        assertThat(names).hasSizeGreaterThan(100);
        List<String> ours = new ArrayList<>();
        List<String> theirs = new ArrayList<>();
        for (String name : names) {
            // It came with Redis 7.2.
            if (!Wire.body(name).equals("client|setinfo")) {
                ours.add(summary(ramjet, Wire.body(name)));
                theirs.add(summary(redis, Wire.body(name)));
            }
        }
        assertThat(ours).containsExactlyInAnyOrderElementsOf(theirs);
    }

    @Test
    void everyStringKeyAndBitCommandOfRedisIsThere() throws IOException {
        Set<String> missing = new TreeSet<>();
        for (String category : List.of("string", "keyspace", "bitmap")) {
            missing.addAll(Wire.elements(redis.call("COMMAND", "LIST", "FILTERBY", "ACLCAT", category)));
        }
        Wire.elements(ramjet.call("COMMAND", "LIST")).forEach(missing::remove);
        assertThat(missing).as("only Redis Cluster's own is left").containsExactly(Wire.bulk("restore-asking"));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "PING\r\nping\n\r\n\n  set  a\tb \r\nGET a\r\n",
                "SET \"a b\" \"\\x41\\n\\q\\\"\"\r\nGET 'a b'\r\nECHO 'it\\'s \\n'\r\nECHO x\"y z\"\r\nECHO \"\"\r\n",
                "*0\r\n*-1\r\n*1\r\n$4\r\nPING\r\n*1\r\n$0\r\n\r\n",
                "CLIENT REPLY OFF\r\nINCR n\r\nNOSUCH\r\nCLIENT REPLY SKIP\r\nCLIENT REPLY ON\r\nGET n\r\n",
                "CLIENT REPLY SKIP\r\nSET a b\r\nGET a\r\n",
                "CLIENT REPLY SKIP\r\nCLIENT REPLY SKIP\r\nPING 1\r\nPING 2\r\n",
                "CLIENT REPLY OFF\r\nRESET\r\nCLIENT REPLY SKIP\r\nCLIENT REPLY ON\r\n",
                "PING\r\nECHO \"open\r\n",
                "ECHO 'a'b\r\n",
                "*x\r\n",
                "*1\r\n:1\r\n",
                "*1\r\n$-1\r\n",
                "*1\r\n$01\r\na\r\n",
                "*2\r\n$3\r\nGET\r\n$536870913\r\n",
                "*99999999999\r\n"
            })
    void rawBytesGetTheSameReplies(String bytes) throws IOException {
        try (Wire ours = servers.ramjet();
                Wire theirs = servers.redis()) {
            ours.send(bytes + "QUIT\r\nPING\r\n");
            theirs.send(bytes + "QUIT\r\nPING\r\n");
            assertThat(ours.rest()).isNotEmpty().isEqualTo(theirs.rest());
        }
    }

    private static String summary(Wire wire, String name) throws IOException {
        String row = Wire.elements(wire.call("COMMAND", "INFO", name)).getFirst();
        return String.join("", Wire.elements(row).subList(0, 8)).replace("\r\n", " ");
    }

    private void speak(String version) throws IOException {
        String id = "id\r\n:\\d+";
        assertThat(ramjet.call("HELLO", version).replaceFirst(id, "").replaceFirst("7\\.0\\.\\d+", ""))
                .isEqualTo(redis.call("HELLO", version).replaceFirst(id, "").replaceFirst("7\\.0\\.\\d+", ""));
    }

    private List<String> differences(List<List<String>> requests) throws IOException {
        return Comparison.differences(requests, ramjet.pipeline(requests), redis.pipeline(requests));
    }
}
