package io.ramjet.api;

import static java.nio.charset.StandardCharsets.UTF_8;

/** What a scan returns. Immutable. */
public final class ScanOptions {
    private static final ScanOptions DEFAULTS = new ScanOptions(new byte[0], true);

    private final byte[] prefix;
    private final boolean values;

    private ScanOptions(byte[] prefix, boolean values) {
        this.prefix = prefix;
        this.values = values;
    }

    /** Every record, with its value. */
    public static ScanOptions defaults() {
        return DEFAULTS;
    }

    /** Only the keys that start with these bytes. The node still walks the whole table. */
    public ScanOptions withPrefix(byte[] newPrefix) {
        return new ScanOptions(newPrefix.clone(), values);
    }

    public ScanOptions withPrefix(String newPrefix) {
        return withPrefix(newPrefix.getBytes(UTF_8));
    }

    /** Leaves the values at the node: each record's value is empty. */
    public ScanOptions withoutValues() {
        return new ScanOptions(prefix, false);
    }

    public byte[] prefix() {
        return prefix.clone();
    }

    public boolean includesValues() {
        return values;
    }
}
