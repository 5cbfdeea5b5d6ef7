package io.ramjet.api;

/** The limits that hold on every protocol. */
public final class Limits {
    public static final int MAX_KEY_BYTES = 64 << 10;
    public static final int MAX_VALUE_BYTES = 64 << 20;
    /** The keys and values that one atomic operation may write. */
    public static final int MAX_OPERATION_BYTES = 128 << 20;
    /** The keys that one atomic operation may name. */
    public static final int MAX_OPERATION_KEYS = 1 << 17;

    public static final int MAX_TABLES = 512;
    /** The slots that a table's keys are spread over, as in Redis Cluster. */
    public static final int SLOTS = 16_384;

    private Limits() {}
}
