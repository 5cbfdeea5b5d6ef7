package io.ramjet.datagram;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.poll.Pace;

/**
 * What a user may set in the protocol.
 *
 * @param scheme the transport's name, which its locators and settings start with
 * @param pollUs how long a loop polls after a packet before it sleeps, or {@link Pace#SPIN}
 * @param timeoutMs how long a peer may be silent before its connections end
 */
public record DatagramSettings(String scheme, int pollUs, int timeoutMs) {
    public static final int DEFAULT_TIMEOUT_MS = 5000;
    public static final int MIN_TIMEOUT_MS = 100;
    public static final int MAX_TIMEOUT_MS = 600_000;
    public static final int MAX_POLL_US = 1_000_000;

    public DatagramSettings {
        require(scheme + ".poll.us", pollUs, Pace.SPIN, MAX_POLL_US);
        require(scheme + ".timeout.ms", timeoutMs, MIN_TIMEOUT_MS, MAX_TIMEOUT_MS);
    }

    /** The whole number in the system property {@code ramjet.KEY}, which is how a plain JVM gives a setting. */
    public static int property(String key, int otherwise) {
        String text = System.getProperty("ramjet." + key);
        try {
            return text == null ? otherwise : Integer.parseInt(text.strip());
        } catch (NumberFormatException e) {
            throw new RamjetException(ErrorCode.INVALID_ARGUMENT, key + " is a whole number, not '" + text + "'", e);
        }
    }

    private static void require(String key, int value, int min, int max) {
        if (value < min || value > max) {
            throw new RamjetException(
                    ErrorCode.INVALID_ARGUMENT, key + " is from " + min + " to " + max + ", not " + value);
        }
    }
}
