package io.ramjet.protocol.resp.command;

/** What clients have asked for. */
public record Usage(long connections, long commands, long hits, long misses, long errors) {
    static final Usage NONE = new Usage(0, 0, 0, 0, 0);

    Usage plus(Usage other) {
        return new Usage(
                connections + other.connections,
                commands + other.commands,
                hits + other.hits,
                misses + other.misses,
                errors + other.errors);
    }

    Usage negated() {
        return new Usage(-connections, -commands, -hits, -misses, -errors);
    }
}
