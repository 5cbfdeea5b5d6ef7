package io.ramjet.spelling;

import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.Locale;

/** Finds what someone meant to type. */
public final class Spelling {
    private static final int COMPARED_LENGTH = 64;

    private Spelling() {}

    /** The mend for a word that is none of the choices, of which there is at least one. */
    public static String suggest(String word, Collection<String> choices) {
        String question = "did you mean '" + nearest(word, choices) + "'?";
        return choices.size() == 1 ? question : question + " The choices are " + String.join(", ", choices);
    }

    /** The choice that takes the fewest edits. One that holds the word, or that the word holds, comes first. */
    public static String nearest(String word, Collection<String> choices) {
        String typed =
                word.substring(0, Math.min(word.length(), COMPARED_LENGTH)).toLowerCase(Locale.ROOT);
        return Collections.min(
                choices, Comparator.comparingInt(choice -> cost(typed, choice.toLowerCase(Locale.ROOT))));
    }

    private static int cost(String typed, String choice) {
        int edits = edits(typed, choice);
        boolean nested = typed.length() >= 3 && (choice.contains(typed) || typed.contains(choice));
        // Nesting counts as two edits at most, and the true count breaks ties.
        return (nested ? Math.min(edits, 2) : edits) * 2 * COMPARED_LENGTH + edits;
    }

    // Insertions, deletions, replacements and swaps of neighbours each count as one.
    private static int edits(String from, String to) {
        int[][] cost = new int[from.length() + 1][to.length() + 1];
        for (int i = 0; i <= from.length(); i++) {
            for (int j = 0; j <= to.length(); j++) {
                if (i == 0 || j == 0) {
                    cost[i][j] = i + j;
                    continue;
                }
                int replace = cost[i - 1][j - 1] + (from.charAt(i - 1) == to.charAt(j - 1) ? 0 : 1);
                cost[i][j] = Math.min(replace, Math.min(cost[i - 1][j], cost[i][j - 1]) + 1);
                if (i > 1
                        && j > 1
                        && from.charAt(i - 1) == to.charAt(j - 2)
                        && from.charAt(i - 2) == to.charAt(j - 1)) {
                    cost[i][j] = Math.min(cost[i][j], cost[i - 2][j - 2] + 1);
                }
            }
        }
        return cost[from.length()][to.length()];
    }
}
