package io.ramjet.spi.store;

import io.ramjet.api.Durability;

/** A table under one id. After a flush, drop or swap its name may mean another, so find it again for each batch. */
public interface Table {
    long id();

    String name();

    String engine();

    Durability durability();

    /** Its records, as a statistic. A reply that must be durable takes {@link StoreSession#count}. */
    long count();

    long expiringCount();

    /** The bytes of its keys and values. */
    long payloadBytes();
}
