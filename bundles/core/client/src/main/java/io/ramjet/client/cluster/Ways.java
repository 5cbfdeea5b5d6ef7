package io.ramjet.client.cluster;

import io.ramjet.api.RamjetException;
import io.ramjet.poll.Setbacks;
import io.ramjet.spi.store.ClusterMap;
import io.ramjet.spi.transport.Locator;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Picks the way to each node that gets calls on records: the first of its offers that the client has and that works,
 * or else its own address. An offer carries no call until the right node has answered a poll there, so one that leads
 * nowhere delays none.
 */
final class Ways {
    private static final Logger LOG = LoggerFactory.getLogger(Ways.class);

    private final Links links;
    private final Atlas atlas;
    private final Environment environment;
    private final Setbacks setbacks = new Setbacks();
    // Both are by the nodes' own addresses.
    private final Map<Locator, Locator> proven = new HashMap<>();
    private final Map<Locator, Locator> onTrial = new HashMap<>();
    private long reviewedVersion;
    private boolean due;
    private volatile Map<String, String> inUse = Map.of();

    Ways(Links links) {
        this.links = links;
        atlas = links.atlas;
        environment = links.environment;
    }

    Locator to(Locator address) {
        return proven.getOrDefault(address, address);
    }

    /** The scheme of the way to each node, by the node's name. Any thread may call it. */
    Map<String, String> inUse() {
        return inUse;
    }

    /** Whether polls should ask for the nodes' offers. */
    boolean wantsOffers() {
        return atlas.isPinnedToGuest() || !environment.guests().names().isEmpty();
    }

    /** Notes that a connection to an offered locator has failed. */
    void onBroken(Locator way, String cause) {
        if (!setbacks.bars(way, environment.nowNs())) {
            LOG.info("Leaving {} for now: {}", way, cause);
        }
        setbacks.note(way, environment.nowNs());
        due = true;
    }

    /** Has the next {@link #review} look at everything, though the map may be the same. */
    void doubt() {
        due = true;
    }

    /** Steers the links, and starts trials, if anything has happened that could change a way. */
    void review(long nowNs) {
        if (due || reviewedVersion != atlas.map().version()) {
            due = false;
            reviewedVersion = atlas.map().version();
            choose(nowNs);
        }
    }

    private void choose(long nowNs) {
        List<Link> movable = links.all().stream()
                .filter(link -> link.purpose.carriesRecords())
                .toList();
        Set<Locator> called = movable.stream().map(link -> link.address).collect(Collectors.toSet());
        Map<Locator, List<Locator>> offers = new HashMap<>();
        for (ClusterMap.Node node : atlas.map().nodes()) {
            Locator address = atlas.addressOf(node.name());
            if (address != null && node.up() && called.contains(address)) {
                offers.put(address, usable(node, address));
            }
        }
        setbacks.keepOnly(offers.values().stream().flatMap(List::stream).toList());
        proven.entrySet()
                .removeIf(way -> !offers.getOrDefault(way.getKey(), List.of()).contains(way.getValue())
                        || setbacks.bars(way.getValue(), nowNs));
        offers.forEach((address, some) -> some.stream()
                .filter(offer -> !setbacks.bars(offer, nowNs))
                .findFirst()
                .filter(best -> !best.equals(to(address)) && !onTrial.containsKey(address))
                .ifPresent(best -> startTrial(address, best)));
        movable.forEach(link -> link.steer(to(link.address)));
        environment
                .guests()
                .keepOnly(Stream.concat(proven.values().stream(), onTrial.values().stream())
                        .map(Locator::scheme)
                        .collect(Collectors.toSet()));
        publish();
    }

    private List<Locator> usable(ClusterMap.Node node, Locator address) {
        return Addresses.offers(node, address.host()).stream()
                .filter(offer -> environment.guests().names().contains(offer.scheme()))
                .toList();
    }

    private void startTrial(Locator address, Locator offer) {
        onTrial.put(address, offer);
        Ending<Object> verdict = Ending.of(
                _ -> {
                    endTrial(address);
                    proven.put(address, offer);
                },
                (RamjetException error) -> {
                    endTrial(address);
                    onBroken(offer, String.valueOf(error.getMessage()));
                });
        environment.when(
                environment.guests().start(offer.scheme()),
                Ending.of(
                        _ -> {
                            Link link = links.to(address, Links.Purpose.TRIAL);
                            link.steer(offer);
                            link.add(links.poll(address, Ending.of(verdict::succeed, verdict::fail)));
                            links.pump.run();
                        },
                        error -> {
                            verdict.fail(error);
                            links.pump.run();
                        }));
    }

    private void endTrial(Locator address) {
        onTrial.remove(address);
        links.to(address, Links.Purpose.TRIAL).steer(address);
        due = true;
    }

    private void publish() {
        Map<String, String> schemes = new TreeMap<>();
        for (ClusterMap.Node node : atlas.map().nodes()) {
            Stream.ofNullable(atlas.addressOf(node.name()))
                    .forEach(address -> schemes.put(node.name(), to(address).scheme()));
        }
        inUse = Collections.unmodifiableMap(schemes);
    }
}
