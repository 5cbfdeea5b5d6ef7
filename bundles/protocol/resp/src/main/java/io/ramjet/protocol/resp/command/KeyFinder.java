package io.ramjet.protocol.resp.command;

import io.ramjet.protocol.resp.wire.Arguments;
import java.util.List;

/** Finds the keys of a command whose options decide where they stand. */
@FunctionalInterface
public interface KeyFinder {
    /** The keys of a request that has enough arguments. Each is a spec with a last position. */
    List<KeySpec> find(Arguments arguments);
}
