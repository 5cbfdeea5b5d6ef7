package io.ramjet.launcher.settings;

import java.math.BigInteger;
import java.util.Locale;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Sizes in bytes as people write them. Units are powers of 1024. */
final class Sizes {
    private static final String UNITS = "kmgt";
    private static final Pattern SIZE = Pattern.compile("(\\d{1,20})(?:b?|(?:\\.(\\d{1,2}))? ?([kmgt])i?b?)");

    private Sizes() {}

    /** Empty if the text is not a size, or is too large for a long. */
    static OptionalLong parse(String text) {
        Matcher size = SIZE.matcher(text.toLowerCase(Locale.ROOT));
        if (!size.matches()) {
            return OptionalLong.empty();
        }
        // BigDecimal takes tens of milliseconds of a start to initialize.
        String hundredths = (Objects.requireNonNullElse(size.group(2), "") + "00").substring(0, 2);
        int shift = size.group(3) == null ? 0 : 10 * (UNITS.indexOf(size.group(3)) + 1);
        BigInteger bytes =
                new BigInteger(size.group(1) + hundredths).shiftLeft(shift).divide(BigInteger.valueOf(100));
        return bytes.bitLength() < Long.SIZE ? OptionalLong.of(bytes.longValue()) : OptionalLong.empty();
    }

    /** The size in the largest unit that holds it exactly. */
    static String format(long bytes) {
        int unit = bytes == 0 ? 0 : Math.min(UNITS.length(), Long.numberOfTrailingZeros(bytes) / 10);
        return unit == 0 ? Long.toString(bytes) : (bytes >> (10 * unit)) + UNITS.substring(unit - 1, unit);
    }
}
