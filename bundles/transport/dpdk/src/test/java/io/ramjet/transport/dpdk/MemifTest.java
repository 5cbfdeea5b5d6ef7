package io.ramjet.transport.dpdk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Transport;
import io.ramjet.spi.transport.TransportProvider;
import io.ramjet.testkit.transport.Endpoint;
import io.ramjet.testkit.transport.TransportContract;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The contract between the two ends of a memif link. */
class MemifTest extends TransportContract {
    private static final String ECHO_DEVICE = "ECHO_DEVICE";

    private int link = 1;

    @BeforeAll
    static void requireDpdk() {
        Rig.requireDpdk();
    }

    @Override
    protected TransportProvider provider() {
        return Rig.provider(Rig.memifServer(link));
    }

    @Override
    protected TransportProvider callerProvider() {
        return Rig.provider(Rig.memifClient(link));
    }

    @Override
    protected Locator freeLocator() {
        return new Locator("dpdk", "127.0.0.1", 0);
    }

    @Override
    protected TransportProvider echoProvider() {
        return Rig.provider(System.getenv(ECHO_DEVICE), "dpdk.address", "240.0.0.1/4");
    }

    @Override
    protected Locator echoLocator() {
        link = 2;
        return new Locator("dpdk", "240.0.0.1", 0);
    }

    @Override
    protected List<String> echoWrapper() {
        return List.of("env", ECHO_DEVICE + "=" + Rig.memifServer(link));
    }

    @Test
    void transportsOfOneProcessShareThePortAndReachEachOtherWithoutALink() throws Exception {
        link = 3;
        Locator place = listener().locator();
        assertThat(place.host()).matches("2[45][0-9](\\.[0-9]+){3}");
        try (Transport second = provider().start(1)) {
            assertThatThrownBy(() -> second.listen(place, Endpoint::new)).hasMessageContaining("in use");

            CompletableFuture<Endpoint> client = new CompletableFuture<>();
            second.connect(place, Endpoint.TIMEOUT, connection -> {
                        client.complete(new Endpoint(connection));
                        return client.join();
                    })
                    .join();
            byte[] bytes = randomBytes(1 << 20, 1);
            client.join().send(bytes);
            assertThat(nextAccepted().awaitBytes(bytes.length)).isEqualTo(bytes);

            assertRefused(second, new Locator("dpdk", place.host(), 9), "nothing listens");
            assertThat(second.statistics()).doesNotContainKey("frames_sent");
        }
        assertThat(transport().statistics()).containsEntry("frames_sent", 0L).containsEntry("link_up", 0L);
    }

    @Test
    void aListenerReturnsUnderTheHostThatItAskedForWhileOldConnectionsLast() throws Exception {
        connect();
        listener().close();
        Locator asked = new Locator("dpdk", "127.0.0.1", listener().locator().port());
        assertThat(transport().listen(asked, Endpoint::new).locator())
                .isEqualTo(listener().locator());
    }

    @Test
    @Tag("long")
    @Override
    protected void theLargestValueArrivesWhole() throws Exception {
        super.theLargestValueArrivesWhole();
    }

    @Test
    @Tag("long")
    @Override
    protected void aKilledPeerIsNoticedAndItsSuccessorIsReached() throws Exception {
        super.aKilledPeerIsNoticedAndItsSuccessorIsReached();
    }

    @Test
    void aCallThatCannotGetThroughSaysWhy() throws Exception {
        link = 4;
        Locator place = listener().locator();
        assertRefused(transport(), new Locator("dpdk", "240.0.0.9", 7379), "no process is at the other end");

        assertRefused(caller(), new Locator("dpdk", place.host(), 9), "nothing listens");
        assertRefused(caller(), new Locator("dpdk", "240.0.0.9", 7379), "answers ARP");
        assertRefused(caller(), new Locator("dpdk", "192.0.2.1", 7379), "set dpdk.gateway");
        assertRefused(caller(), new Locator("dpdk", "127.0.0.1", 7379), "that the node advertises");
    }

    private static void assertRefused(Transport caller, Locator place, String cause) {
        assertThatThrownBy(() ->
                        caller.connect(place, Endpoint.TIMEOUT, Endpoint::new).join())
                .hasMessageContainingAll(place.address(), cause);
    }
}
