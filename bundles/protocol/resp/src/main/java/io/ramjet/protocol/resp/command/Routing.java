package io.ramjet.protocol.resp.command;

/** What a node does about a key that another node owns. */
public enum Routing {
    /** It fetches the answer, so that the cluster looks like one Redis server. */
    FORWARD,
    /** It names the owner, as a node of Redis Cluster does. */
    REDIRECT;

    /** The word by which HELLO and INFO tell it. */
    public String mode() {
        return this == FORWARD ? "standalone" : "cluster";
    }
}
