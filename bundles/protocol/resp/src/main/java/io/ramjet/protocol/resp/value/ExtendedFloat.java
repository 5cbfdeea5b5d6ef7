package io.ramjet.protocol.resp.value;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The x87 80-bit number that Redis computes INCRBYFLOAT with: a 64-bit significand, rounded to nearest even. Its
 * value is {@code significand * 2^exponent}.
 */
public record ExtendedFloat(BigInteger significand, int exponent) {
    /** The longest text that is a number. */
    public static final int MAX_TEXT_BYTES = 5119;

    public static final ExtendedFloat ZERO = new ExtendedFloat(BigInteger.ZERO, 0);

    private static final int PRECISION = 64;
    private static final int MIN_EXPONENT = -16_445;
    private static final int OVERFLOW_BITS = 16_384;
    private static final int PRINTED_DECIMALS = 17;
    // Past these powers every number of the allowed length overflows or vanishes, so larger ones need no arithmetic.
    private static final int MAX_POWER_OF_TEN = 11_000;
    private static final int MAX_POWER_OF_TWO = 40_000;
    // Either sign: no sum with it is ever stored.
    private static final ExtendedFloat INFINITY = new ExtendedFloat(BigInteger.ONE, OVERFLOW_BITS);
    private static final Pattern DECIMAL = Pattern.compile("([+-]?)(\\d*+)\\.?(\\d*+)(?:[eE]([+-]?\\d++))?");
    private static final Pattern HEXADECIMAL =
            Pattern.compile("([+-]?)0[xX](\\p{XDigit}*+)\\.?(\\p{XDigit}*+)(?:[pP]([+-]?\\d++))?");
    private static final Pattern INFINITE = Pattern.compile("(?i)[+-]?inf(?:inity)?");

    /** Reads what C's {@code strtold} reads. Returns null for other text, NaN, overflow and underflow to zero. */
    public static @Nullable ExtendedFloat parse(String text) {
        Matcher parts = DECIMAL.matcher(text);
        boolean decimal = parts.matches();
        if (!decimal && !parts.usePattern(HEXADECIMAL).matches()) {
            return INFINITE.matcher(text).matches() ? INFINITY : null;
        }
        String digits = parts.group(2) + parts.group(3);
        if (digits.isEmpty()) {
            return null;
        }
        BigInteger whole = new BigInteger(parts.group(1) + digits, decimal ? 10 : 16);
        if (whole.signum() == 0) {
            return ZERO;
        }
        int fractionDigits = parts.group(3).length();
        ExtendedFloat number = decimal
                ? timesPowerOfTen(whole, power(parts.group(4), MAX_POWER_OF_TEN) - fractionDigits)
                : round(whole, power(parts.group(4), MAX_POWER_OF_TWO) - 4 * fractionDigits);
        return number.isFinite() && number.significand.signum() != 0 ? number : null;
    }

    public boolean isFinite() {
        return significand.abs().bitLength() + exponent <= OVERFLOW_BITS;
    }

    public ExtendedFloat plus(ExtendedFloat other) {
        if (!isFinite() || !other.isFinite()) {
            return INFINITY;
        }
        int lowest = Math.min(exponent, other.exponent);
        BigInteger sum =
                significand.shiftLeft(exponent - lowest).add(other.significand.shiftLeft(other.exponent - lowest));
        return round(sum, lowest);
    }

    /** Seventeen decimals without their trailing zeros, and never an exponent. */
    public String format() {
        if (exponent >= 0) {
            return significand.shiftLeft(exponent).toString();
        }
        return new BigDecimal(significand)
                .divide(new BigDecimal(BigInteger.ONE.shiftLeft(-exponent)), PRINTED_DECIMALS, RoundingMode.HALF_EVEN)
                .stripTrailingZeros()
                .toPlainString();
    }

    private static int power(@Nullable String text, int bound) {
        BigInteger limit = BigInteger.valueOf(bound);
        return text == null
                ? 0
                : new BigInteger(text).min(limit).max(limit.negate()).intValue();
    }

    private static ExtendedFloat timesPowerOfTen(BigInteger whole, int power) {
        BigInteger scale = BigInteger.TEN.pow(Math.abs(power));
        if (power >= 0) {
            return round(whole.multiply(scale), 0);
        }
        // The quotient has bits to spare, and one more that records a remainder, so that it is rounded only once.
        int shift = scale.bitLength() + PRECISION + 2;
        BigInteger[] division = whole.shiftLeft(shift).divideAndRemainder(scale);
        return round(division[0].shiftLeft(1).add(BigInteger.valueOf(division[1].signum())), -shift - 1);
    }

    private static ExtendedFloat round(BigInteger exact, int exponent) {
        if (exact.signum() == 0) {
            return ZERO;
        }
        BigInteger magnitude = exact.abs();
        int dropped = Math.max(magnitude.bitLength() - PRECISION, MIN_EXPONENT - exponent);
        if (dropped <= 0) {
            return new ExtendedFloat(exact, exponent);
        }
        BigInteger kept = magnitude.shiftRight(dropped);
        if (magnitude.testBit(dropped - 1) && (kept.testBit(0) || magnitude.getLowestSetBit() < dropped - 1)) {
            kept = kept.add(BigInteger.ONE);
        }
        return new ExtendedFloat(exact.signum() < 0 ? kept.negate() : kept, exponent + dropped);
    }
}
