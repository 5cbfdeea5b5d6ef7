package io.ramjet.protocol.resp.value;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.protocol.resp.Text;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class CommonSubsequenceTest {
    @Test
    void picksTheSameBytesAsTheTextbookTable() {
        Random random = new Random(1);
        for (int round = 0; round < 200; round++) {
            String first = Text.random(random, "abc\u00ff", 200);
            String second = Text.random(random, "abc\u00ff", 200);
            List<List<Integer>> pairs = new ArrayList<>();
            try (Text one = Text.of(first);
                    Text other = Text.of(second)) {
                CommonSubsequence found =
                        CommonSubsequence.of(one.address(), one.length(), other.address(), other.length());
                for (CommonSubsequence.Run run : found.runs()) {
                    for (int i = run.length() - 1; i >= 0; i--) {
                        pairs.add(List.of(run.first() + i, run.second() + i));
                    }
                }
                assertThat(pairs).hasSize(found.length()).isEqualTo(textbook(first, second));
            }
        }
    }

    private static List<List<Integer>> textbook(String first, String second) {
        int[][] table = new int[first.length() + 1][second.length() + 1];
        for (int i = 1; i <= first.length(); i++) {
            for (int j = 1; j <= second.length(); j++) {
                table[i][j] = first.charAt(i - 1) == second.charAt(j - 1)
                        ? table[i - 1][j - 1] + 1
                        : Math.max(table[i - 1][j], table[i][j - 1]);
            }
        }
        List<List<Integer>> pairs = new ArrayList<>();
        int i = first.length();
        int j = second.length();
        while (i > 0 && j > 0) {
            if (first.charAt(i - 1) == second.charAt(j - 1)) {
                pairs.add(List.of(--i, --j));
            } else if (table[i - 1][j] > table[i][j - 1]) {
                i--;
            } else {
                j--;
            }
        }
        return pairs;
    }
}
