package io.ramjet.peer;

import io.ramjet.coordinator.DurableFiles;
import io.ramjet.coordinator.RecordCodec;
import io.ramjet.poll.Setbacks;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Transport;
import java.io.DataInputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Gives links their connections, over the best transport that both nodes have. A connection to an offered locator
 * carries no call until the right node has answered on it, so one that leads nowhere fails none. Only a node's own
 * address can show that the node is gone.
 */
final class Dialer {
    private static final Logger LOG = LoggerFactory.getLogger(Dialer.class);
    private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(1);
    private static final long TRIAL_NS = 2_000_000_000L;
    /** How long the calls of a new link wait for a trial. */
    private static final long HEAD_START_NS = 200_000_000;

    private final Transport transport;
    private final Agenda agenda;
    private final long clusterId;
    private final Payloads payloads;
    private final Setbacks setbacks = new Setbacks();
    private final Set<Link> onTrial = new HashSet<>();
    private Map<String, List<Locator>> offers = Map.of();

    /** Asks a node for its address. */
    record Identify() implements Request<Identity> {}

    record Identity(String address) {}

    Dialer(Transport transport, Agenda agenda, long clusterId, Payloads payloads) {
        this.transport = transport;
        this.agenda = agenda;
        this.clusterId = clusterId;
        this.payloads = payloads;
    }

    void follow(Map<String, List<Locator>> newOffers) {
        if (!newOffers.equals(offers)) {
            offers = newOffers;
            setbacks.keepOnly(offers.values().stream().flatMap(List::stream).toList());
        }
    }

    /** Makes a link, and starts to connect it. */
    Link open(Locator home, Lane lane) {
        Link link = new Link(home, lane, payloads, broken -> setbacks.note(broken, agenda.nowNs()));
        Locator best = best(link);
        if (best.equals(home)) {
            dialHome(link);
        } else {
            new Trial(link, best).start();
            agenda.after(HEAD_START_NS, () -> dialHome(link));
        }
        return link;
    }

    /** Starts to move a link whose connection is not the best any more. */
    void steer(Link link) {
        Locator best = best(link);
        if (link.isSettledAwayFrom(best) && !onTrial.contains(link) && !setbacks.bars(best, agenda.nowNs())) {
            new Trial(link, best).start();
        }
    }

    private Locator best(Link link) {
        if (link.lane.carriesData() && !offers.isEmpty()) {
            for (Locator offer : offers.getOrDefault(link.home.address(), List.of())) {
                if (!setbacks.bars(offer, agenda.nowNs())) {
                    return offer;
                }
            }
        }
        return link.home;
    }

    private void dialHome(Link link) {
        if (link.startsDialling()) {
            dial(link.home, link, link::onConnected, link::onNotConnected);
        }
    }

    private void dial(Locator to, Wire.Owner owner, Consumer<Wire> onOpen, Consumer<String> onFailure) {
        var _ = transport
                .connect(to, CONNECT_TIMEOUT, connection -> {
                    Wire wire = new Wire(connection, clusterId, payloads, owner);
                    agenda.execute(() -> onOpen.accept(wire));
                    return wire;
                })
                .whenCompleteAsync(
                        (_, failure) -> {
                            if (failure != null) {
                                onFailure.accept(DurableFiles.reason(failure));
                            }
                        },
                        agenda);
    }

    /** A connection that has yet to show whose node it leads to. */
    private final class Trial implements Wire.Owner {
        private final Link link;
        private final Locator locator;
        private @Nullable Wire wire;
        private boolean ended;

        Trial(Link link, Locator locator) {
            this.link = link;
            this.locator = locator;
        }

        void start() {
            onTrial.add(link);
            agenda.after(TRIAL_NS, () -> onLost("it did not answer in time"));
            dial(locator, this, this::ask, this::onLost);
        }

        private void ask(Wire opened) {
            if (ended) {
                opened.release();
            } else {
                wire = opened;
                opened.send(Wire.REQUEST, 1, new Identify(), 0, 0);
            }
        }

        @Override
        public void onFrame(Wire from, byte kind, long callId, DataInputStream head, Payload payload)
                throws IOException {
            boolean right = kind == Wire.ANSWER
                    && RecordCodec.read(head, Identity.class).address().equals(link.home.address());
            payload.close();
            if (!right) {
                onLost("it leads to another node");
            } else if (end()) {
                link.moveTo(from, locator, agenda.nowNs());
            }
        }

        @Override
        public void onLost(String cause) {
            if (end()) {
                LOG.info("The node at {} cannot be reached at {}: {}", link.home.address(), locator, cause);
                setbacks.note(locator, agenda.nowNs());
                if (wire != null) {
                    wire.drop(cause);
                }
                dialHome(link);
            }
        }

        private boolean end() {
            if (ended) {
                return false;
            }
            ended = true;
            onTrial.remove(link);
            return true;
        }
    }
}
