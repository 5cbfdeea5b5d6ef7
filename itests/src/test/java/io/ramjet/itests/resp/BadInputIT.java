package io.ramjet.itests.resp;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Bad input gets a clear error, changes nothing, and leaves the node serving. */
class BadInputIT {
    private static final int MAX_KEY = 64 << 10;
    private static final int MAX_VALUE = 64 << 20;

    @RegisterExtension
    final Servers servers = new Servers();

    @AutoClose
    private Wire wire;

    @BeforeEach
    void connect() throws IOException {
        wire = servers.ramjet();
        wire.call("SET", "kept", "safe");
    }

    @AfterEach
    void nothingChanged() throws IOException {
        try (Wire other = servers.ramjet()) {
            assertThat(other.call("GET", "kept") + other.call("DBSIZE")).isEqualTo(Wire.bulk("safe") + ":1\r\n");
        }
    }

    @Test
    void anOversizedValueIsRefusedAtItsHeaderAndPassedOver() throws IOException {
        wire.send("*3\r\n$3\r\nSET\r\n$4\r\nkept\r\n$" + (MAX_VALUE + 1) + "\r\n");
        assertThat(wire.reply()).isEqualTo("-ERR a value of 67108865 bytes is over the limit of 67108864\r\n");

        String piece = "FLUSHALL\r\n      ".repeat(1 << 16);
        for (int sent = 0; sent < MAX_VALUE; sent += piece.length()) {
            wire.send(piece);
        }
        wire.send("x\r\n");
        assertThat(wire.call("PING")).isEqualTo("+PONG\r\n");
    }

    @Test
    void anOversizedKeyIsRefusedAtItsHeaderWhereverItStands() throws IOException {
        wire.send("*5\r\n$4\r\nMSET\r\n$4\r\nkept\r\n$4\r\nlost\r\n$" + (MAX_KEY + 1) + "\r\n");
        assertThat(wire.reply()).isEqualTo("-ERR a key of 65537 bytes is over the limit of 65536\r\n");
        wire.send("k".repeat(MAX_KEY + 1) + "\r\n$1\r\nv\r\n");

        assertThat(wire.call("GET", "k".repeat(MAX_KEY + 1))).startsWith("-ERR a key of 65537 bytes");
    }

    @Test
    void theLargestKeyAndValueWorkAndCannotGrow() throws IOException {
        String key = "k".repeat(MAX_KEY);
        assertThat(wire.call("SETRANGE", key, "" + (MAX_VALUE - 3), "end")).isEqualTo(":" + MAX_VALUE + "\r\n");
        assertThat(wire.call("APPEND", key, "x")).startsWith("-ERR string exceeds maximum allowed size");
        assertThat(wire.call("SETBIT", key, "" + 8L * MAX_VALUE, "1")).startsWith("-ERR string exceeds");
        assertThat(wire.call("MGET", key, key, key, key, key, key, key, key)).startsWith("-ERR the reply is over");
        assertThat(wire.call("GETRANGE", key, "-4", "-1")).isEqualTo(Wire.bulk("\0end"));
        assertThat(wire.call("DEL", key)).isEqualTo(":1\r\n");
    }

    @ParameterizedTest
    @CsvSource({"'', too big inline request", "*, too big mbulk count string", "*1~$, too big bulk count string"})
    void anEndlessLineClosesTheConnection(String start, String cause) throws IOException {
        wire.send(start.replace("~", "\r\n") + "1".repeat(MAX_KEY + 2));
        assertThat(wire.rest()).isEqualTo("-ERR Protocol error: " + cause + "\r\n");
    }

    @Test
    void aValueLongerThanItsHeaderIsNotStored() throws IOException {
        wire.send("*3\r\n$3\r\nSET\r\n$4\r\nkept\r\n$2\r\nlonger\r\n");
        assertThat(wire.rest()).isEqualTo("-ERR Protocol error: expected CRLF at the end of a bulk string\r\n");
    }

    @Test
    void aRequestThatIsCutShortDoesNotRun() throws IOException {
        wire.send("*3\r\n$3\r\nSET\r\n$4\r\nkept\r\n$4\r\nlost");
        wire.close();
    }

    @Test
    void tooManyArgumentsAreRefusedAtTheHeader() throws IOException {
        wire.send("*1000000\r\n");
        assertThat(wire.reply()).isEqualTo("-ERR a request of 1000000 arguments is over the limit of 262145\r\n");
    }

    @ParameterizedTest
    @ValueSource(strings = {"GET / HTTP/1.1", "POST /x HTTP/1.0", "PUT /x HTTP/1.1", "OPTIONS * HTTP/1.1", "Host: x"})
    void anHttpRequestClosesTheConnectionBeforeItsBodyRuns(String line) throws IOException {
        wire.send(line + "\r\nAccept: */*\r\n\r\nFLUSHALL\r\n");
        assertThat(wire.rest()).isEmpty();
    }

    @Test
    void unsupportedCommandsAreErrors() throws IOException {
        for (String request :
                List.of("LPUSH l x", "WATCH k", "SUBSCRIBE c", "EVAL s 0", "SAVE", "CLIENT TRACKING ON")) {
            assertThat(wire.call(request.split(" "))).startsWith("-ERR unknown ");
        }
        assertThat(wire.call("CONFIG", "SET", "appendonly", "no")).startsWith("-ERR CONFIG SET failed");
    }
}
