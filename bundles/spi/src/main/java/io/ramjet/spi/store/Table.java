package io.ramjet.spi.store;

import io.ramjet.api.Durability;

/** A table under one id. After a flush, drop or swap its name may mean another, so find it again for each batch. */
public interface Table {
    long id();

    String name();

    String engine();

    Durability durability();

    /** Whether clients may read its records without the node's help. */
    default boolean allowsOneSidedReads() {
        return false;
    }

    /** Its tablets, as of one moment. It allocates nothing. */
    ClusterMap.TableMap map();

    /** Whether this node serves the slot. A move may change that between any two calls. */
    boolean owns(int slot);

    /** Whether this node serves every slot. */
    boolean ownsAll();

    /**
     * The completion ranges of the move that brings this slot here: pairs of a first slot and the slot after the last,
     * in which every record has arrived. It is empty if there is no such move. The array must not be changed.
     */
    int[] arrivedSlots(int slot);

    /** Its records on this node, as a statistic. A reply that must be durable takes {@link StoreSession#count}. */
    long count();

    /** As {@link #count()}, for a range of slots with both ends. */
    long count(int firstSlot, int lastSlot);

    long expiringCount();

    /** The bytes of its keys and values. */
    long payloadBytes();

    long payloadBytes(int firstSlot, int lastSlot);

    /** Whether slots are on their way to or from this node. The statistics lack the records that are still to come. */
    boolean isMoving();
}
