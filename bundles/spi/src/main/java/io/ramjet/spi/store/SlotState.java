package io.ramjet.spi.store;

/** A registered kind of per-slot state: named cells outside the engine, which go wherever their slot goes. */
public record SlotState(int id, String name) {}
