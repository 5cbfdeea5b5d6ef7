package io.ramjet.client.cluster;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.rpc.PollLayout;
import io.ramjet.rpc.Request;
import io.ramjet.spi.transport.Locator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** The contact of a client outside the cluster, which polls the nodes. */
final class PollingContact implements Contact {
    private static final int ASKED_AT_ONCE = 3;
    private static final long LEASE_CALL_NS = TimeUnit.SECONDS.toNanos(2);
    // With no other node to ask, the answer is worth waiting for even if it is a refusal.
    private static final long LONE_LEASE_CALL_NS = TimeUnit.SECONDS.toNanos(15);

    private final Links links;
    private final Atlas atlas;
    private final int offset;
    private int searchTurn;
    private int routineTurn;

    PollingContact(Links links) {
        this.links = links;
        atlas = links.atlas;
        offset = links.environment.random().nextInt(1 << 16);
        searchTurn = offset;
    }

    /** Polls every seed. The future completes with the first answer, or fails when none is left to come. */
    static void connect(Links links, CompletableFuture<Void> connected) {
        List<Locator> seeds = links.atlas.allAddresses();
        Map<Integer, String> failures = new TreeMap<>();
        for (Locator seed : seeds) {
            links.to(seed, Links.Purpose.CONTROL)
                    .add(links.poll(seed, Ending.of(_ -> connected.complete(null), error -> {
                        failures.put(seeds.indexOf(seed), error.getMessage());
                        if (failures.size() == seeds.size()) {
                            String others = seeds.size() == 1
                                    ? ""
                                    : "none of the " + seeds.size() + " addresses leads to a node: ";
                            connected.completeExceptionally(
                                    new RamjetException(ErrorCode.UNAVAILABLE, others + failures.get(0)));
                        }
                    })));
        }
    }

    @Override
    public void refresh() {
        // Maps come with the answers to polls.
    }

    @Override
    public void search() {
        List<Locator> addresses = atlas.allAddresses();
        for (int tried = 0, asked = 0; tried < addresses.size() && asked < ASKED_AT_ONCE; tried++) {
            searchTurn = (searchTurn + 1) % addresses.size();
            asked += poll(addresses.get(searchTurn)) ? 1 : 0;
        }
    }

    // A few nodes take turns, since one that is cut off from the others cannot pass a renewal on.
    @Override
    public void keepUp() {
        List<Locator> live = atlas.liveAddresses();
        for (int tried = 0; tried < ASKED_AT_ONCE && !live.isEmpty(); tried++) {
            routineTurn = (routineTurn + 1) % ASKED_AT_ONCE;
            if (poll(live.get((offset + routineTurn) % live.size()))) {
                return;
            }
        }
    }

    @Override
    public void openLease(Ending<Long> ending) {
        Locator home = Objects.requireNonNull(atlas.home());
        ask(
                home,
                PollLayout.openLeaseRequest(),
                atlas.isLoneNode() ? LONE_LEASE_CALL_NS : LEASE_CALL_NS,
                Ending.of(ending::succeed, error -> {
                    atlas.suspect(home);
                    links.onSetback(true);
                    ending.fail(error);
                }));
    }

    @Override
    public void closeLease(long clientId, Runnable next) {
        Runnable later = () -> links.environment.execute(next);
        ask(
                Objects.requireNonNull(atlas.home()),
                PollLayout.closeLeaseRequest(clientId),
                LEASE_CALL_NS,
                Ending.of(_ -> later.run(), _ -> later.run()));
    }

    private void ask(Locator address, Request<Long> request, long timeoutNs, Ending<Long> ending) {
        links.to(address, Links.Purpose.CONTROL)
                .add(new Call<>(null, request, links.environment.nowNs() + timeoutNs, Call.Kind.OWN, ending));
    }

    /** Polls a node, unless it owes an answer already. */
    private boolean poll(Locator address) {
        Link link = links.to(address, Links.Purpose.CONTROL);
        if (!link.isIdle()) {
            return false;
        }
        link.add(links.poll(address, Ending.of(_ -> {}, _ -> {})));
        return true;
    }
}
