package io.ramjet.api;

/** Why a call failed. With every code but {@link #OUTCOME_UNKNOWN}, nothing was applied. */
public enum ErrorCode {
    /** The call is malformed, or names something that cannot be. */
    INVALID_ARGUMENT,
    /** A key, a value or an operation is over its limit. */
    TOO_LARGE,
    NO_SUCH_TABLE,
    TABLE_EXISTS,
    /** The node has reached its {@code memory}. Deletes still work. */
    OUT_OF_MEMORY,
    /** The journal takes no writes, because its disk is full or failing. */
    JOURNAL_UNAVAILABLE,
    /** No node served the call in time, or there was no room for it. */
    UNAVAILABLE,
    /** The call may or may not have been applied. */
    OUTCOME_UNKNOWN
}
