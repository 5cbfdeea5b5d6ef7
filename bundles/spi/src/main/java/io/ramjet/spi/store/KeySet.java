package io.ramjet.spi.store;

import io.ramjet.spi.Key;

/** Collects the keys of an {@link Operation}. */
public interface KeySet {
    /** Adds a key that is already bound. The flyweight is copied; the bytes must hold until the operation ends. */
    void add(Table table, Key key);

    /** Binds a key and adds it. */
    void add(Table table, long address, int length);
}
