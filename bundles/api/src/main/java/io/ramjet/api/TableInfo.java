package io.ramjet.api;

import org.osgi.annotation.versioning.ProviderType;

/** A table at the time that it was listed. */
@ProviderType
public interface TableInfo {
    String name();

    String engine();

    Durability durability();

    /** See {@link Ramjet#setOneSidedReads}. */
    boolean allowsOneSidedReads();

    /** Its records, with expired ones that are not yet swept. */
    long records();

    /** The bytes of its keys and values. */
    long payloadBytes();
}
