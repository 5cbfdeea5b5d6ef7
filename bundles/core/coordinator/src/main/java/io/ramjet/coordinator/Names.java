package io.ramjet.coordinator;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import java.util.regex.Pattern;

/** The rule for the names of tables and nodes, which makes them safe in logs, paths and command lines. */
public final class Names {
    public static final int MAX_LENGTH = 128;

    private static final Pattern VALID = Pattern.compile("[A-Za-z0-9_][A-Za-z0-9_.-]{0," + (MAX_LENGTH - 1) + "}");
    private static final int SHOWN_LENGTH = 64;

    private Names() {}

    /**
     * Refuses a name that breaks the rule.
     *
     * @param kind what is being named, for the message
     */
    public static void check(String kind, String name) {
        if (!VALID.matcher(name).matches()) {
            throw new RamjetException(
                    ErrorCode.INVALID_ARGUMENT,
                    quote(name) + " is not a valid " + kind + " name; use 1 to " + MAX_LENGTH
                            + " ASCII letters, digits, '_', '.' and '-', with no '.' or '-' first");
        }
    }

    /** Any text as it may stand in a one-line message: quoted, shortened, and without control characters. */
    public static String quote(String text) {
        String shown = text.length() > SHOWN_LENGTH ? text.substring(0, SHOWN_LENGTH) + "..." : text;
        return "'" + shown.replaceAll("[\\p{Cc}\\p{Zl}\\p{Zp}]", "?") + "'";
    }
}
