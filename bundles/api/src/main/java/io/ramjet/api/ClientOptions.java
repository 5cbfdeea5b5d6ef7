package io.ramjet.api;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A client's limits. Immutable. */
public final class ClientOptions {
    private static final int MAX_WINDOW = 1 << 16;
    private static final int MAX_HINTS = 1 << 24;
    private static final ClientOptions DEFAULTS = new ClientOptions(Duration.ofSeconds(30), 512, true, 1 << 16, null);

    private final Duration timeout;
    private final int window;
    private final boolean exactlyOnce;
    private final int hints;
    private final @Nullable Set<String> transports;

    private ClientOptions(
            Duration timeout, int window, boolean exactlyOnce, int hints, @Nullable Set<String> transports) {
        this.hints = hints;
        this.transports = transports;
        this.timeout = timeout;
        this.window = window;
        this.exactlyOnce = exactlyOnce;
    }

    /** A timeout of 30 seconds, a window of 512 calls, 65,536 hints, and changes that take effect exactly once. */
    public static ClientOptions defaults() {
        return DEFAULTS;
    }

    /** Sets the timeout, from a millisecond to a day. */
    public ClientOptions withTimeout(Duration newTimeout) {
        if (newTimeout.compareTo(Duration.ofMillis(1)) < 0 || newTimeout.compareTo(Duration.ofDays(1)) > 0) {
            throw new RamjetException(
                    ErrorCode.INVALID_ARGUMENT, "a timeout is from a millisecond to a day, not " + newTimeout);
        }
        return new ClientOptions(newTimeout, window, exactlyOnce, hints, transports);
    }

    /** Sets the window, from 1 to 65,536. */
    public ClientOptions withWindow(int calls) {
        if (calls < 1 || calls > MAX_WINDOW) {
            throw new RamjetException(
                    ErrorCode.INVALID_ARGUMENT, "a window is from 1 to " + MAX_WINDOW + " calls, not " + calls);
        }
        return new ClientOptions(timeout, calls, exactlyOnce, hints, transports);
    }

    /** With false, there is no lease, and a change whose reply is lost is not repeated: its outcome is unknown. */
    public ClientOptions withExactlyOnce(boolean newExactlyOnce) {
        return new ClientOptions(timeout, window, newExactlyOnce, hints, transports);
    }

    /** Sets the number of hints, from 0 to 16,777,216. With none, no read is one-sided. */
    public ClientOptions withHints(int count) {
        if (count < 0 || count > MAX_HINTS) {
            throw new RamjetException(
                    ErrorCode.INVALID_ARGUMENT, "a client keeps from 0 to " + MAX_HINTS + " hints, not " + count);
        }
        return new ClientOptions(timeout, window, exactlyOnce, count, transports);
    }

    /** For how many keys at most the client remembers where it can read them one-sidedly. */
    public int hints() {
        return hints;
    }

    /** Lets the client move only to these transports. It keeps TCP for the nodes that offer none of them. */
    public ClientOptions withTransports(String... names) {
        return new ClientOptions(timeout, window, exactlyOnce, hints, Set.copyOf(List.of(names)));
    }

    /** The transports that the client may move to, unless that is all whose jars it has. */
    public Optional<Set<String>> transports() {
        return Optional.ofNullable(transports);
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
