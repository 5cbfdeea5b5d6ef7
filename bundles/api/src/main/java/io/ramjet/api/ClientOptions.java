package io.ramjet.api;

import java.time.Duration;

/** A client's limits. Immutable. */
public final class ClientOptions {
    private static final int MAX_WINDOW = 1 << 16;
    private static final ClientOptions DEFAULTS = new ClientOptions(Duration.ofSeconds(30), 512, true);

    private final Duration timeout;
    private final int window;
    private final boolean exactlyOnce;

    private ClientOptions(Duration timeout, int window, boolean exactlyOnce) {
        this.timeout = timeout;
        this.window = window;
        this.exactlyOnce = exactlyOnce;
    }

    /** A timeout of 30 seconds, a window of 512 calls, and changes that take effect exactly once. */
    public static ClientOptions defaults() {
        return DEFAULTS;
    }

    /** Sets the timeout, from a millisecond to a day. */
    public ClientOptions withTimeout(Duration newTimeout) {
        if (newTimeout.compareTo(Duration.ofMillis(1)) < 0 || newTimeout.compareTo(Duration.ofDays(1)) > 0) {
            throw new RamjetException(
                    ErrorCode.INVALID_ARGUMENT, "a timeout is from a millisecond to a day, not " + newTimeout);
        }
        return new ClientOptions(newTimeout, window, exactlyOnce);
    }

    /** Sets the window, from 1 to 65,536. */
    public ClientOptions withWindow(int calls) {
        if (calls < 1 || calls > MAX_WINDOW) {
            throw new RamjetException(
                    ErrorCode.INVALID_ARGUMENT, "a window is from 1 to " + MAX_WINDOW + " calls, not " + calls);
        }
        return new ClientOptions(timeout, calls, exactlyOnce);
    }

    /** With false, there is no lease, and a change whose reply is lost is not repeated: its outcome is unknown. */
    public ClientOptions withExactlyOnce(boolean newExactlyOnce) {
        return new ClientOptions(timeout, window, newExactlyOnce);
    }

    /** Whether a change whose reply is lost is sent again, and still takes effect once. */
    public boolean isExactlyOnce() {
        return exactlyOnce;
    }

    /** How long a call may take, with its waits for the window, for a connection and for a recovery. */
    public Duration timeout() {
        return timeout;
    }

    /** How many calls may be unanswered. A further one, an asynchronous one too, waits for room. */
    public int window() {
        return window;
    }
}
