package io.ramjet.transport.infiniband;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A map for up to a few thousand numbers, whose look-ups allocate nothing. */
final class LongTable<V> {
    private static final int BITS = 10;

    private final List<@Nullable Node<V>> buckets = new ArrayList<>(Collections.nCopies(1 << BITS, null));

    private record Node<V>(long key, V value, @Nullable Node<V> next) {}

    @Nullable
    V get(long key) {
        for (Node<V> node = buckets.get(bucket(key)); node != null; node = node.next()) {
            if (node.key() == key) {
                return node.value();
            }
        }
        return null;
    }

    /** The key must be new. */
    void add(long key, V value) {
        buckets.set(bucket(key), new Node<>(key, value, buckets.get(bucket(key))));
    }

    void remove(long key) {
        Node<V> kept = null;
        for (Node<V> node = buckets.get(bucket(key)); node != null; node = node.next()) {
            if (node.key() != key) {
                kept = new Node<>(node.key(), node.value(), kept);
            }
        }
        buckets.set(bucket(key), kept);
    }

    private static int bucket(long key) {
        return (int) ((key * 0x9e3779b97f4a7c15L) >>> (Long.SIZE - BITS));
    }
}
