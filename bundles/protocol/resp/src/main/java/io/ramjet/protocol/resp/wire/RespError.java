package io.ramjet.protocol.resp.wire;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;

/** An error reply. Throwing it ends the command and takes back whatever it has replied so far. */
public final class RespError extends RuntimeException {
    /** How the error starts when a write may or may not have been applied. */
    public static final String OUTCOME_UNKNOWN = "ERR outcome unknown: ";
    /** The code of the error for keys that do not have one owner. */
    public static final String CROSS_SLOT = "CROSSSLOT";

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

    public static RespError crossSlot() {
        return new RespError(
                CROSS_SLOT + " Keys in request don't hash to the same slot, and their slots have different owners");
    }

    /** Nothing was applied, because no node can serve the request. */
    public static RespError clusterDown(String cause) {
        return new RespError("CLUSTERDOWN not applied: " + cause);
    }

    /** Nothing was applied, and the same request may well work now. */
    public static RespError tryAgain(String cause) {
        return new RespError("TRYAGAIN not applied: " + cause);
    }

    public static RespError lostReply() {
        return new RespError(OUTCOME_UNKNOWN + "the key's owner has no reply to the command; see its log");
    }

    public static RespError replyTooLong(int limitBytes) {
        return of("the reply is over the limit of " + limitBytes + " bytes; ask for less at a time");
    }

    /** The error that clients know for a cause in the store. */
    public static RespError from(RamjetException cause) {
        if (cause.code() == ErrorCode.UNAVAILABLE) {
            return clusterDown(cause.getMessage());
        }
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
