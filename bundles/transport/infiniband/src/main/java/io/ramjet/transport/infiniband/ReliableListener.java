package io.ramjet.transport.infiniband;

import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Listener;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Receiver;
import io.ramjet.transport.infiniband.Counters.Counter;
import io.ramjet.transport.infiniband.Greeting.Verdict;
import io.ramjet.verbs.CmEvent;
import io.ramjet.verbs.CmId;
import io.ramjet.verbs.QueuePair;
import io.ramjet.verbs.VerbsException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Answers requests for reliable connections, on the manager's thread. It grants them up to the cap. */
final class ReliableListener implements Listener {
    static final int BACKLOG = 1024;

    private static final Logger LOG = LoggerFactory.getLogger(ReliableListener.class);

    private final Fabric fabric;
    private final CmId id;
    private final Locator locator;
    private final Function<Connection, Receiver> acceptor;
    private boolean complained;

    ReliableListener(Fabric fabric, InetSocketAddress address, Function<Connection, Receiver> acceptor)
            throws IOException {
        this.fabric = fabric;
        this.acceptor = acceptor;
        id = fabric.newId(true);
        try {
            id.bind(address);
            fabric.prepare(id.device());
            locator = Fabric.locator(id.local());
            id.onEvent(this::onEvent);
            id.listen(BACKLOG);
        } catch (IOException e) {
            id.close();
            throw e;
        }
    }

    @Override
    public Locator locator() {
        return locator;
    }

    @Override
    public void close() {
        id.close();
    }

    private void onEvent(CmEvent event) {
        if (event.kind() != CmEvent.Kind.CONNECT_REQUEST) {
            return;
        }
        CmId request = event.id();
        Greeting greeting = Greeting.parse(event.data());
        if (greeting == null) {
            fabric.counters().count(Counter.DROPPED_REQUESTS);
            request.reject(fabric.greeting(Verdict.FOREIGN));
        } else if (!fabric.takePlace()) {
            request.reject(fabric.greeting(Verdict.FULL));
        } else {
            try {
                grant(request, greeting);
                complained = false;
            } catch (IOException e) {
                if (!complained) {
                    LOG.warn("Refusing connections at {}: {}", locator, e.getMessage());
                }
                complained = true;
                fabric.releasePlace();
                fabric.counters().count(Counter.DROPPED_REQUESTS);
                request.reject(fabric.greeting(Verdict.FAILED));
            }
        }
    }

    private void grant(CmId request, Greeting greeting) throws IOException {
        Lane lane = fabric.nextLane(request.device());
        request.setAckTimeout(fabric.settings().ackTimeoutExponent());
        QueuePair pair = lane.newPair(request);
        Link.Ends ends =
                new Link.Ends(Fabric.locator(request.local()), Fabric.locator(request.remote()), greeting.identity());
        Link link = new Link(lane, pair, ends, acceptor);
        // The answer leaves only when the lane knows the queue pair, since a message follows at once.
        boolean adopted = lane.adopt(link, request, () -> {
            try {
                request.accept(fabric.greeting(Verdict.WELCOME), pair);
                pair.setNotReadyWait(Fabric.NOT_READY_WAIT);
            } catch (VerbsException e) {
                link.onBroken(String.valueOf(e.getMessage()));
            }
        });
        if (!adopted) {
            pair.close();
            fabric.releasePlace();
        }
    }
}
