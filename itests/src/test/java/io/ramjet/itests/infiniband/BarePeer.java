package io.ramjet.itests.infiniband;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.memory.Memory;
import io.ramjet.memory.Pages;
import io.ramjet.spi.transport.Locator;
import io.ramjet.testkit.transport.Endpoint;
import io.ramjet.verbs.AddressHandle;
import io.ramjet.verbs.CmEvent;
import io.ramjet.verbs.CmId;
import io.ramjet.verbs.CompletionQueue;
import io.ramjet.verbs.Domain;
import io.ramjet.verbs.EventChannel;
import io.ramjet.verbs.QueuePair;
import io.ramjet.verbs.SharedReceiveQueue;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.HexFormat;
import java.util.Queue;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** A peer on the bare bindings, which sends whatever a test says and receives nothing. */
final class BarePeer implements AutoCloseable {
    static final byte[] GREETING = HexFormat.of().parseHex("524a4942010000000000000000000001");

    private static final int BYTES = 16 << 10;

    private final EventChannel channel = EventChannel.open();
    private final Queue<CmEvent> events = new ArrayDeque<>();
    private final long memory = Pages.map(BYTES);
    private final Domain domain;
    private final Domain.Registration keys;
    private final CompletionQueue completions;
    private final SharedReceiveQueue receives;
    private final QueuePair pair;
    private final CmEvent answer;

    BarePeer(Locator place, boolean reliable, byte[] greeting) throws IOException {
        CmId id = channel.newId(reliable);
        id.onEvent(events::add);
        id.resolveAddress(new InetSocketAddress(place.host(), place.port()), 2000);
        assertThat(nextEvent().kind()).isEqualTo(CmEvent.Kind.ADDR_RESOLVED);
        id.resolveRoute(2000);
        assertThat(nextEvent().kind()).isEqualTo(CmEvent.Kind.ROUTE_RESOLVED);
        domain = new Domain(id.device());
        keys = domain.register(memory, BYTES, Domain.Access.LOCAL);
        completions = new CompletionQueue(domain, 64);
        receives = new SharedReceiveQueue(domain, 1);
        pair = new QueuePair(id, domain, completions, receives, 32);
        id.connect(greeting);
        answer = nextEvent();
    }

    boolean wasAccepted() {
        return answer.kind() == CmEvent.Kind.ESTABLISHED;
    }

    void send(int word, byte[] bytes) {
        Memory.copy(bytes, 0, memory, bytes.length);
        assertThat(pair.send(0, word, memory, bytes.length, keys.localKey(), true))
                .isTrue();
        await(() -> completions.poll() > 0);
    }

    void sendDatagram(byte[] bytes) throws IOException {
        Memory.copy(bytes, 0, memory, bytes.length);
        try (AddressHandle way = AddressHandle.of(domain, answer.route())) {
            assertThat(pair.sendTo(0, way, answer.route().queuePair(), memory, bytes.length, keys.localKey()))
                    .isTrue();
            await(() -> completions.poll() > 0);
        }
    }

    @Override
    public void close() {
        pair.close();
        receives.close();
        completions.close();
        keys.close();
        domain.close();
        channel.close();
        Pages.unmap(memory, BYTES);
    }

    private CmEvent nextEvent() {
        await(() -> channel.dispatch() && !events.isEmpty());
        return events.remove();
    }

    private static void await(BooleanSupplier condition) {
        for (long startNs = System.nanoTime(); !condition.getAsBoolean(); LockSupport.parkNanos(1_000_000)) {
            assertThat(System.nanoTime() - startNs).isLessThan(Endpoint.TIMEOUT.toNanos());
        }
    }
}
