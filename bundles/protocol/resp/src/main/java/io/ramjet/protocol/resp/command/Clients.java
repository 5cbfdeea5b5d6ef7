package io.ramjet.protocol.resp.command;

import io.ramjet.spi.protocol.Peer;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.LongAdder;

/** The open connections. Each counts its own usage, so that requests share no counter. Any thread may call it. */
public final class Clients {
    private final Map<Long, Client> open = new TreeMap<>();
    private final LongAdder relayedHits = new LongAdder();
    private final LongAdder relayedMisses = new LongAdder();
    private Usage settled = Usage.NONE;

    public synchronized Client open(Peer peer) {
        Client client = new Client(peer, System.currentTimeMillis());
        open.put(peer.id(), client);
        return client;
    }

    public synchronized void close(Client client) {
        client.resumeWith(null);
        forget(client);
    }

    /** Closes another's connection, which is no longer listed from now on. */
    public synchronized void disconnect(Client client) {
        client.peer().disconnect();
        forget(client);
    }

    private void forget(Client client) {
        if (open.remove(client.peer().id()) != null) {
            settled = settled.plus(client.usage());
        }
    }

    /** Oldest first. */
    public synchronized List<Client> list() {
        return List.copyOf(open.values());
    }

    public synchronized Usage usage() {
        Usage relayed = new Usage(0, 0, relayedHits.sum(), relayedMisses.sum(), 0);
        return open.values().stream().map(Client::usage).reduce(settled.plus(relayed), Usage::plus);
    }

    /** Counts the hits and misses of relayed requests. Their commands and errors count where the client is. */
    public void takeReads(Client relayed) {
        relayed.moveReadsTo(relayedHits, relayedMisses);
    }

    public synchronized void resetUsage() {
        settled = settled.plus(usage().negated());
    }
}
