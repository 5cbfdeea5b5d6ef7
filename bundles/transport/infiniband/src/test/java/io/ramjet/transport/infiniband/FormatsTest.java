package io.ramjet.transport.infiniband;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.transport.infiniband.Greeting.Verdict;
import java.util.Arrays;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The bytes that other releases rely on. */
class FormatsTest {
    private static final HexFormat HEX = HexFormat.of();

    @Test
    void aGreetingKeepsItsBytesAndMayBePadded() {
        Greeting greeting = new Greeting(Verdict.FULL, 0x0102030405060708L);
        assertThat(HEX.formatHex(greeting.bytes())).isEqualTo("524a4942010100000102030405060708");
        assertThat(Greeting.parse(Arrays.copyOf(greeting.bytes(), 56))).isEqualTo(greeting);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "524a49420100000001020304050607",
                "524a4943010000000102030405060708",
                "524a4942020000000102030405060708",
                "524a4942010400000102030405060708",
                "524a494201ff00000102030405060708"
            })
    void anythingElseIsNoGreeting(String hex) {
        assertThat(Greeting.parse(HEX.parseHex(hex))).isNull();
    }

    @Test
    void aRegionsHandleKeepsItsBytes() {
        RegionHandle handle = new RegionHandle(1, 2, 3, 4);
        byte[] bytes = handle.encode();
        assertThat(HEX.formatHex(bytes)).isEqualTo("524a495201000000000000000100000000000000020000000300000004");
        assertThat(RegionHandle.parse(bytes)).isEqualTo(handle);
        assertThat(RegionHandle.parse(Arrays.copyOf(bytes, bytes.length - 1))).isNull();
        bytes[4]++;
        assertThat(RegionHandle.parse(bytes)).isNull();
    }
}
