package io.ramjet.api;

import java.time.Duration;

/** A client's limits. Immutable. */
public final class ClientOptions {
    private static final int MAX_WINDOW = 1 << 16;
    private static final ClientOptions DEFAULTS = new ClientOptions(Duration.ofSeconds(10), 512);

    private final Duration timeout;
    private final int window;

    private ClientOptions(Duration timeout, int window) {
        this.timeout = timeout;
        this.window = window;
    }

    /** A timeout of ten seconds and a window of 512 calls. */
    public static ClientOptions defaults() {
        return DEFAULTS;
    }

    /** Sets the timeout, from a millisecond to a day. */
    public ClientOptions withTimeout(Duration newTimeout) {
        if (newTimeout.compareTo(Duration.ofMillis(1)) < 0 || newTimeout.compareTo(Duration.ofDays(1)) > 0) {
            throw new RamjetException(
                    ErrorCode.INVALID_ARGUMENT, "a timeout is from a millisecond to a day, not " + newTimeout);
        }
        return new ClientOptions(newTimeout, window);
    }

    /** Sets the window, from 1 to 65,536. */
    public ClientOptions withWindow(int calls) {
        if (calls < 1 || calls > MAX_WINDOW) {
            throw new RamjetException(
                    ErrorCode.INVALID_ARGUMENT, "a window is from 1 to " + MAX_WINDOW + " calls, not " + calls);
        }
        return new ClientOptions(timeout, calls);
    }

    /** How long a call may take, with its waits for the window and for a connection. */
    public Duration timeout() {
        return timeout;
    }

    /** How many calls may be unanswered. A further one, an asynchronous one too, waits for room. */
    public int window() {
        return window;
    }
}
