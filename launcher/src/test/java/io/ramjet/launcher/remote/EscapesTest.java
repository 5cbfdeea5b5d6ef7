package io.ramjet.launcher.remote;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HexFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EscapesTest {
    @ParameterizedTest
    @CsvSource({
        "706c61696e, plain",
        "c3a9e697a5f09f9a80, é日🚀",
        "5c6e, \\\\n",
        "0a0d09, \\n\\r\\t",
        "001b5b324a7f, \\x00\\x1b[2J\\x7f",
        "c29be280ae, \\xc2\\x9b\\xe2\\x80\\xae",
        "ff61c3, \\xffa\\xc3",
        "eda080, \\xed\\xa0\\x80"
    })
    void textStaysAndAllElseIsEscaped(String hex, String shown) {
        assertThat(Escapes.of(HexFormat.of().parseHex(hex))).isEqualTo(shown);
    }

    @Test
    void longTextComesThroughWhole() {
        String text = "a🚀".repeat(10_000);

        assertThat(Escapes.of(text)).isEqualTo(text);
    }
}
