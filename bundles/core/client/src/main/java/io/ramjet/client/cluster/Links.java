package io.ramjet.client.cluster;

import io.ramjet.rpc.PollLayout;
import io.ramjet.spi.transport.Locator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** A client's links, each made when it is first needed, and what they share. */
final class Links {
    private static final long SPARE_NS = TimeUnit.SECONDS.toNanos(1);

    final Environment environment;
    final Atlas atlas;
    final ClientLease lease;
    final OneSidedReads oneSided;
    final Ways ways;

    /** Does all that has become possible. It is not called from inside itself. */
    final Runnable pump;

    private final Map<Name, Link> byName = new LinkedHashMap<>();
    private List<Link> all = List.of();
    private boolean setBack;
    private boolean newsWanted;

    /** A node answers a connection in order, so calls that may take long are kept from those that must not wait. */
    enum Purpose {
        RECORDS,
        /** Scans and counts, which wait for a move to bring whole slots. */
        WALKS,
        /** The halves of reads that go to the source of a move. */
        SOURCE,
        /** Polls, leases, the list of tables and the status. */
        CONTROL,
        TABLE_CHANGES,
        /** The poll that shows whether an offered locator leads to the node. */
        TRIAL;

        /** The others stay at the node's own address, so that maps still come when a transport fails. */
        boolean carriesRecords() {
            return this == RECORDS || this == WALKS || this == SOURCE;
        }
    }

    private record Name(Locator address, Purpose purpose) {}

    Links(Environment environment, Atlas atlas, ClientLease lease, OneSidedReads oneSided, Runnable pump) {
        this.oneSided = oneSided;
        this.environment = environment;
        this.atlas = atlas;
        this.lease = lease;
        this.pump = pump;
        ways = new Ways(this);
    }

    Link to(Locator address, Purpose purpose) {
        Link link = byName.computeIfAbsent(new Name(address, purpose), _ -> new Link(address, purpose, this));
        if (all.size() != byName.size()) {
            ways.doubt();
            all = List.copyOf(byName.values());
        }
        return link;
    }

    /** Those that there are now. */
    List<Link> all() {
        return all;
    }

    /** Forgets the unused links to addresses that no node has any more. */
    void prune() {
        List<Locator> known = atlas.allAddresses();
        byName.values().removeIf(link -> link.isClosed() && link.isIdle() && !known.contains(link.address));
        all = List.copyOf(byName.values());
    }

    /** Makes a poll, which renews the lease and acknowledges. Its answer goes to the atlas before the ending. */
    Call<PollLayout.Answer> poll(Locator address, Ending<PollLayout.Answer> ending) {
        return poll(address, address, ending);
    }

    /** Makes a poll for a connection to a node's address or to one of its offers, which may lead to a stranger. */
    Call<PollLayout.Answer> poll(Locator address, Locator way, Ending<PollLayout.Answer> ending) {
        long clientId = lease.id();
        Consumer<PollLayout.Answer> onAnswer = answer -> {
            String objection = way.equals(address) || atlas.isFrom(address, answer)
                    ? atlas.hear(address, answer)
                    : way + " leads to another node";
            if (objection != null) {
                ending.fail(new Call.Unanswered(objection));
                return;
            }
            lease.belongTo(answer.clusterId());
            if (!answer.leaseHolds()) {
                lease.lose(clientId);
            }
            ending.succeed(answer);
        };
        return new Call<>(
                null,
                PollLayout.request(new PollLayout.Question(
                        atlas.map().clusterId(),
                        atlas.versionToPollWith(),
                        clientId,
                        lease.mark(),
                        ways.wantsOffers())),
                // A connection that does not open has the better explanation, so it ends first.
                environment.nowNs() + environment.connectNs() + SPARE_NS,
                Call.Kind.OWN,
                Ending.of(onAnswer, ending::fail));
    }

    /** Notes that a link has taken its calls back. */
    void onSetback(boolean callersWait) {
        setBack = true;
        newsWanted |= callersWait;
    }

    /** Notes that a node may have shown the map to be out of date. */
    void wishForNews(boolean wanted) {
        newsWanted |= wanted;
    }

    /** Whether a link has taken its calls back since this was last asked. */
    boolean takeSetback() {
        boolean taken = setBack;
        setBack = false;
        return taken;
    }

    /** Whether there has been a reason to look for a newer map since this was last asked. */
    boolean takeWishForNews() {
        boolean taken = newsWanted;
        newsWanted = false;
        return taken;
    }
}
