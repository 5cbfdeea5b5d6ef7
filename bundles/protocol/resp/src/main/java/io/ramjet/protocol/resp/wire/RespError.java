package io.ramjet.protocol.resp.wire;

import io.ramjet.api.RamjetException;

/** An error reply. Throwing it ends the command and takes back whatever it has replied so far. */
public final class RespError extends RuntimeException {
    /** How the error starts when a write may or may not have been applied. */
    public static final String OUTCOME_UNKNOWN = "ERR outcome unknown: ";

    private static final long serialVersionUID = 1L;

    /** The line starts with its code, such as {@code ERR}. */
    public RespError(String line) {
        super(line, null, false, false);
    }

    /** An error with the general code. */
    public static RespError of(String message) {
        return new RespError("ERR " + message);
    }

    public static RespError syntax() {
        return of("syntax error");
    }

    public static RespError notAnInteger() {
        return of("value is not an integer or out of range");
    }

    public static RespError wrongType() {
        return new RespError("WRONGTYPE Operation against a key holding the wrong kind of value");
    }

    public static RespError tooLong() {
        return of("string exceeds maximum allowed size (proto-max-bulk-len)");
    }

    public static RespError arity(String command) {
        return of("wrong number of arguments for '" + command + "' command");
    }

    /** The error that clients know for a cause in the store. */
    public static RespError from(RamjetException cause) {
        String start =
                switch (cause.code()) {
                    case OUT_OF_MEMORY -> "OOM command not allowed when used memory > 'maxmemory': ";
                    case JOURNAL_UNAVAILABLE -> "MISCONF ";
                    case OUTCOME_UNKNOWN -> OUTCOME_UNKNOWN;
                    default -> "ERR ";
                };
        return new RespError(start + cause.getMessage());
    }

    @Override
    public String getMessage() {
        return String.valueOf(super.getMessage());
    }
}
