package io.ramjet.protocol.resp.value;

import io.ramjet.memory.Memory;
import java.util.Arrays;

/**
 * A Redis pattern: {@code *}, {@code ?}, classes such as {@code [^a-c]}, and backslash escapes. All the ways to match
 * advance together, one bit each (shift-and), so a match takes one pass over the subject. For one thread.
 */
public final class Glob {
    private static final int BYTE_VALUES = 256;

    private final String pattern;
    private final int words;
    // Bit n stands for "n tokens are matched". A token is whatever matches exactly one byte.
    private final long[] reachedByByte;
    private final long[] starred;
    private final long[] state;
    private int tokens;

    /** The pattern has one character for each byte. */
    public Glob(String pattern) {
        this.pattern = pattern;
        words = pattern.length() / Long.SIZE + 1;
        reachedByByte = new long[BYTE_VALUES * words];
        starred = new long[words];
        state = new long[words];
        int at = 0;
        while (at < pattern.length()) {
            at = compile(at);
        }
    }

    /** The work for each byte of a subject, from one upward. */
    public int cost() {
        return words;
    }

    public boolean matches(long address, int length) {
        if (length == 0) {
            return matchesNothingness();
        }
        start();
        for (int i = 0; i < length && !isSettled(); i++) {
            if (!step(Memory.getByte(address + i) & 0xFF)) {
                return false;
            }
        }
        return has(state, tokens);
    }

    public boolean matches(String subject) {
        if (subject.isEmpty()) {
            return matchesNothingness();
        }
        start();
        for (int i = 0; i < subject.length(); i++) {
            step(subject.charAt(i) & 0xFF);
        }
        return has(state, tokens);
    }

    /** In Redis, a lone star matches the empty string but two stars do not. */
    private boolean matchesNothingness() {
        return pattern.isEmpty() || pattern.equals("*");
    }

    private void start() {
        Arrays.fill(state, 0);
        state[0] = 1;
    }

    private boolean isSettled() {
        return has(starred, tokens) && has(state, tokens);
    }

    /** Returns whether any way to match is left. */
    private boolean step(int value) {
        long carry = 0;
        long alive = 0;
        for (int word = 0; word < words; word++) {
            long before = state[word];
            state[word] = ((before << 1 | carry) & reachedByByte[value * words + word]) | (before & starred[word]);
            carry = before >>> 63;
            alive |= state[word];
        }
        return alive != 0;
    }

    private static boolean has(long[] bits, int bit) {
        return (bits[bit >>> 6] >>> bit & 1) != 0;
    }

    private int compile(int at) {
        char next = pattern.charAt(at);
        if (next == '*') {
            starred[tokens >>> 6] |= 1L << tokens;
            return at + 1;
        }
        tokens++;
        if (next == '[') {
            return compileClass(at + 1);
        }
        if (next == '?') {
            invert();
            return at + 1;
        }
        int literal = next == '\\' && at + 1 < pattern.length() ? at + 1 : at;
        accept(pattern.charAt(literal));
        return literal + 1;
    }

    /** A class that is never closed runs to the pattern's end. */
    private int compileClass(int start) {
        boolean negated = pattern.startsWith("^", start);
        int at = negated ? start + 1 : start;
        while (at < pattern.length() && pattern.charAt(at) != ']') {
            int left = pattern.length() - at;
            if (pattern.charAt(at) == '\\' && left >= 2) {
                accept(pattern.charAt(at + 1));
                at += 2;
            } else if (left >= 3 && pattern.charAt(at + 1) == '-') {
                // Redis on x86 orders a range's ends as signed bytes.
                byte one = (byte) pattern.charAt(at);
                byte other = (byte) pattern.charAt(at + 2);
                for (int value = Math.min(one, other); value <= Math.max(one, other); value++) {
                    accept(value);
                }
                at += 3;
            } else {
                accept(pattern.charAt(at++));
            }
        }
        if (negated) {
            invert();
        }
        return at + 1;
    }

    private void accept(int value) {
        reachedByByte[(value & 0xFF) * words + (tokens >>> 6)] |= 1L << tokens;
    }

    private void invert() {
        for (int value = 0; value < BYTE_VALUES; value++) {
            reachedByByte[value * words + (tokens >>> 6)] ^= 1L << tokens;
        }
    }
}
