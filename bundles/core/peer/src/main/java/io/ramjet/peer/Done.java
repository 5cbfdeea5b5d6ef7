package io.ramjet.peer;

/** The answer that says nothing but yes. */
public record Done() {
    public static final Done DONE = new Done();
}
