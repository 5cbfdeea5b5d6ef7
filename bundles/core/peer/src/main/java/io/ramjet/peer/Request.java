package io.ramjet.peer;

/**
 * A record that one node sends to another. Its simple name and its components are its wire format.
 *
 * @param <R> the record that answers it
 */
@SuppressWarnings("UnusedTypeParameter") // It types the calls, and tells the codec what to read.
public interface Request<R extends Record> {}
