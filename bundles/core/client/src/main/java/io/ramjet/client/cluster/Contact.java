package io.ramjet.client.cluster;

/** How a client gets maps and leases: by asking nodes, or from the node that it runs in. Only the loop calls it. */
interface Contact {
    /** Gives the atlas any map that is at hand. It is called before each round of work. */
    void refresh();

    /** Looks for a newer map, because calls are held up. */
    void search();

    /** Renews the lease and looks at the map, as a routine. */
    void keepUp();

    /** The ending is told on the loop. */
    void openLease(Ending<Long> ending);

    /** The step runs on the loop, soon, whether or not the lease could be ended. */
    void closeLease(long clientId, Runnable next);
}
