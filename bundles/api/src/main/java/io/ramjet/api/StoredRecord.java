package io.ramjet.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.Instant;
import java.util.Optional;
import org.osgi.annotation.versioning.ProviderType;

/** A record as it was read. Its arrays are the caller's. */
@ProviderType
public interface StoredRecord {
    byte[] key();

    byte[] value();

    /** Positive, and higher after every change of the key, even over a delete or a restart. */
    long version();

    /** The last millisecond in which the record lives, by the node's clock. */
    Optional<Instant> expiry();

    /** Bits that belong to the user. */
    int flags();

    /** The key, read as UTF-8. */
    default String keyText() {
        return new String(key(), UTF_8);
    }

    /** The value, read as UTF-8. */
    default String text() {
        return new String(value(), UTF_8);
    }
}
