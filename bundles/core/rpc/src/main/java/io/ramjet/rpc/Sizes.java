package io.ramjet.rpc;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.Limits;
import io.ramjet.api.RamjetException;

/** The checks of {@link Limits}, which client and node make in the same words. */
public final class Sizes {
    static final int MAX_NAME_BYTES = 255;

    private Sizes() {}

    /** A name in UTF-8. */
    public static byte[] name(String name) {
        byte[] bytes = name.getBytes(UTF_8);
        check(bytes.length, MAX_NAME_BYTES, "a name", "bytes");
        return bytes;
    }

    public static int key(long bytes) {
        return check(bytes, Limits.MAX_KEY_BYTES, "a key", "bytes");
    }

    public static int value(long bytes) {
        return check(bytes, Limits.MAX_VALUE_BYTES, "a value", "bytes");
    }

    public static int operationKeys(long keys) {
        return check(keys, Limits.MAX_OPERATION_KEYS, "a call", "keys");
    }

    public static int operationBytes(long bytes) {
        return check(bytes, Limits.MAX_OPERATION_BYTES, "a call", "bytes of keys and values");
    }

    static int check(long size, int limit, String what, String unit) {
        if (size > limit) {
            throw new RamjetException(
                    ErrorCode.TOO_LARGE, what + " of " + size + " " + unit + " is over the limit of " + limit);
        }
        return (int) size;
    }
}
