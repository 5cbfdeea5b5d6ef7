package io.ramjet.launcher.settings;

import io.ramjet.spelling.Spelling;
import java.util.List;
import java.util.Locale;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One setting, as a bundle declares it.
 *
 * @param defaultValue null for {@code auto}, which leaves the choice to the bundle
 * @param choices the only values it takes, or none if it takes any of its kind
 * @param pids the configurations that get it
 */
public record Setting(
        String key,
        String meaning,
        Kind kind,
        @Nullable Object defaultValue,
        long min,
        long max,
        List<String> choices,
        List<String> pids) {
    private static final String AUTO = "auto";

    /** What a value is, and so which Java type it has. */
    public enum Kind {
        /** A {@code String}. */
        TEXT,
        /** A {@code String[]}, written with commas. */
        LIST,
        /** An {@code Integer}. */
        COUNT,
        /** A {@code Long} of bytes, written with a unit. */
        SIZE,
        /** A {@code Boolean}. */
        SWITCH
    }

    /** The environment variable that sets it. */
    public String variable() {
        return Settings.VARIABLE_PREFIX + key.toUpperCase(Locale.ROOT).replaceAll("[.-]", "_");
    }

    /**
     * The value that a text means, or null for {@code auto}.
     *
     * @throws SettingException if it means none
     */
    @Nullable
    Object parse(String given) {
        String text = given.strip();
        if (text.isEmpty()) {
            throw new SettingException(key + " is empty; it takes " + range());
        }
        if (text.chars().anyMatch(Character::isISOControl)) {
            throw new SettingException(key + " holds a control character; remove it");
        }
        if (defaultValue == null && text.equalsIgnoreCase(AUTO)) {
            return null;
        }
        return switch (kind) {
            case TEXT -> choose(text, choices);
            case LIST -> Stream.of(text.split(",", -1)).map(this::element).toArray(String[]::new);
            case COUNT -> Integer.valueOf((int) bounded(text, wholeNumber(text)));
            case SIZE -> Long.valueOf(bounded(text, Sizes.parse(text)));
            case SWITCH -> Boolean.valueOf(choose(text, List.of("true", "false")));
        };
    }

    private String element(String text) {
        if (text.isBlank()) {
            throw new SettingException(key + " has an empty entry; it takes " + range());
        }
        return choose(text.strip(), choices);
    }

    private String choose(String text, List<String> allowed) {
        if (allowed.isEmpty()) {
            return text;
        }
        return allowed.stream()
                .filter(text::equalsIgnoreCase)
                .findFirst()
                .orElseThrow(() ->
                        new SettingException(key + " cannot be '" + text + "'; " + Spelling.suggest(text, allowed)));
    }

    private static OptionalLong wholeNumber(String text) {
        return text.matches("-?\\d{1,18}") ? OptionalLong.of(Long.parseLong(text)) : OptionalLong.empty();
    }

    private long bounded(String text, OptionalLong number) {
        if (number.isEmpty() || number.getAsLong() < min || number.getAsLong() > max) {
            throw new SettingException(key + " cannot be '" + text + "'; it takes " + range());
        }
        return number.getAsLong();
    }

    /** A value as a profile would give it. */
    public String show(@Nullable Object value) {
        return switch (value) {
            case null -> AUTO;
            case Long bytes -> Sizes.format(bytes);
            case String[] list -> String.join(",", list);
            default -> value.toString();
        };
    }

    /** What it takes, in words. */
    public String range() {
        String words =
                switch (kind) {
                    case TEXT -> choices.isEmpty() ? "text" : "one of " + String.join(", ", choices);
                    case LIST -> "a list of " + (choices.isEmpty() ? "names" : String.join(", ", choices));
                    case COUNT -> "a whole number from " + min + (max == Integer.MAX_VALUE ? " up" : " to " + max);
                    case SIZE ->
                        "a size (k, m, g or t) from " + Sizes.format(min)
                                + (max == Long.MAX_VALUE ? " up" : " to " + Sizes.format(max));
                    case SWITCH -> "true or false";
                };
        return defaultValue == null ? words + ", or auto" : words;
    }
}
