package io.ramjet.protocol.resp.value;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.protocol.resp.Text;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GlobTest {
    @ParameterizedTest
    @CsvSource({
        "h?llo, hello, true",
        "h?llo, hllo, false",
        "h[a-e]llo, hello, true",
        "h[e-a]llo, hello, true",
        "h[^e]llo, hello, false",
        "h\\*, h*, true",
        "h\\*, hi, false",
        "[ab, b, true",
        "a\\, a\\, true",
        "*, '', true",
        "**, '', false"
    })
    void followsRedisRules(String pattern, String subject, boolean matches) {
        assertThat(matches(pattern, subject)).isEqualTo(matches);
    }

    @Test
    void agreesWithARegularExpression() {
        Random random = new Random(1);
        for (int i = 0; i < 3000; i++) {
            String shared = "ab".repeat(random.nextInt(3) * 31 / 2) + "c";
            String pattern = shared + Text.random(random, "ab*?", 7);
            String subject = shared + Text.random(random, "ab", 8);
            assertThat(matches(pattern, subject))
                    .as("%s on %s", pattern, subject)
                    .isEqualTo(subject.matches(pattern.replace("*", ".*").replace('?', '.')));
        }
    }

    @Test
    void manyStarsDoNotBacktrack() {
        assertThat(matches("a*".repeat(200) + "b", "a".repeat(10_000))).isFalse();
    }

    private static boolean matches(String pattern, String subject) {
        Glob glob = new Glob(pattern);
        try (Text text = Text.of(subject)) {
            assertThat(glob.matches(text.address(), text.length())).isEqualTo(glob.matches(subject));
        }
        return glob.matches(subject);
    }
}
