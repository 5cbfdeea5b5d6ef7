package io.ramjet.protocol.resp.value;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ExtendedFloatTest {
    @ParameterizedTest
    @CsvSource({
        "0.1, 0.2, 0.3",
        "10.5, 0.1, 10.6",
        "5.0e3, 200, 5200",
        "0x1p4, -16, 0",
        "-1e-30, 0, 0",
        "18446744073709551614, 1, 18446744073709551615",
        "18446744073709551616, 1, 18446744073709551616",
        "18446744073709551618, 1, 18446744073709551620"
    })
    void addsWithSixtyFourBitsOfPrecision(String first, String second, String sum) {
        assertThat(ExtendedFloat.parse(first).plus(ExtendedFloat.parse(second)).format())
                .isEqualTo(sum);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", ".", " 1", "1 ", "1e", "nan", "0x", "1e4933", "1e-5000", "1e99999999999999999999"})
    void refusesWhatIsNoNumberOrOutOfRange(String text) {
        assertThat(ExtendedFloat.parse(text)).isNull();
    }

    @Test
    void aSumMayOverflow() {
        ExtendedFloat huge = ExtendedFloat.parse("1e4932");
        assertThat(huge.isFinite()).isTrue();
        assertThat(huge.plus(huge).isFinite()).isFalse();
    }
}
