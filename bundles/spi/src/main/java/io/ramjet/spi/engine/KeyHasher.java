package io.ramjet.spi.engine;

/** The cluster's seeded key hash. Any thread may call it. */
@FunctionalInterface
public interface KeyHasher {
    long hash(long address, int length);
}
