package io.ramjet.peer;

/** An answer with bytes beside it. Whoever gets it closes the payload. */
public record Loaded<R>(R answer, Payload payload) {}
