package io.ramjet.client.cluster;

import io.ramjet.api.ErrorCode;
import io.ramjet.spi.store.ClusterMap;
import io.ramjet.spi.store.ClusterView;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Listener;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Receiver;
import io.ramjet.spi.transport.Transport;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Nodes a and b, as a transport and as a's view. Table t has its lower half on a and its upper on b, until the test
 * says otherwise.
 */
final class FakeCluster implements Transport, ClusterView {
    static final byte[] ON_A = {'b'};
    static final byte[] ON_B = {'a'};
    static final Locator TUNNEL = new Locator("tcp", "127.0.0.9", 1);

    final FakeLoop loop = new FakeLoop();
    final FakeNode a = new FakeNode("a", this);
    final FakeNode b = new FakeNode("b", this);
    final Set<Long> leases = new TreeSet<>();
    final List<Locator> dialled = new ArrayList<>();
    ErrorCode leaseRefusal;
    long clusterId = 8;
    long tableId = 5;
    int renewals;

    private String offers = "";
    private long lastLease;
    private ClusterMap map;
    private CompletableFuture<Void> news = new CompletableFuture<>();

    FakeCluster() {
        publish(new ClusterMap.Tablet(0, 8191, "a", 1, true), new ClusterMap.Tablet(8192, 16_383, "b", 1, true));
    }

    /** Makes the next map. Its members are the owners, and those with a tablet that is not served are down. */
    void publish(ClusterMap.Tablet... tablets) {
        List<ClusterMap.Node> nodes = Stream.of(tablets)
                .map(tablet -> new ClusterMap.Node(tablet.owner(), tablet.served(), addressesOf(tablet.owner())))
                .distinct()
                .toList();
        map = new ClusterMap(
                map == null ? 1 : map.version() + 1,
                clusterId,
                nodes,
                List.of(new ClusterMap.TableMap(tableId, "t", List.of(tablets))));
        CompletableFuture<Void> waiters = news;
        news = new CompletableFuture<>();
        waiters.complete(null);
    }

    /** Has a offer these locators. Port 1 leads to a, port 3 is silent, and any other leads to b. */
    void offer(String locators) {
        offers = locators;
        publish(map.tables().getFirst().tablets().toArray(ClusterMap.Tablet[]::new));
    }

    private Map<String, String> addressesOf(String node) {
        String own = addressOf(node).address();
        return offers.isEmpty() || !node.equals("a")
                ? Map.of("native", own)
                : Map.of("native", own, "native_offers", offers);
    }

    /** Gives a the slot of {@link #ON_B} and its neighbours. With a move's id, clients read both sides. */
    void handOverToA(long move) {
        publish(
                new ClusterMap.Tablet(0, 8191, "a", 1, true),
                new ClusterMap.Tablet(8192, 9999, "b", 1, true),
                new ClusterMap.Tablet(10_000, 16_383, "a", map.version() + 1, true, move == 0 ? "" : "b", move));
    }

    void declareBDown() {
        publish(new ClusterMap.Tablet(0, 8191, "a", 1, true), new ClusterMap.Tablet(8192, 16_383, "b", 1, false));
    }

    void giveAllToA() {
        publish(
                new ClusterMap.Tablet(0, 8191, "a", 1, true),
                new ClusterMap.Tablet(8192, 16_383, "a", map.version() + 1, true));
    }

    static Locator addressOf(String node) {
        return new Locator("tcp", "127.0.0.1", node.equals("a") ? 1 : 2);
    }

    @Override
    public String mechanism() {
        return "fake";
    }

    @Override
    public Loop loop() {
        return loop;
    }

    @Override
    public Listener listen(Locator locator, Function<Connection, Receiver> acceptor) {
        throw new UnsupportedOperationException();
    }

    @Override
    public CompletableFuture<Connection> connect(
            Locator locator, Duration timeout, Function<Connection, Receiver> factory) {
        dialled.add(locator);
        return locator.port() == 3
                ? new CompletableFuture<>()
                : CompletableFuture.supplyAsync(() -> (locator.port() == 1 ? a : b).accept(locator, factory), loop);
    }

    @Override
    public void close() {
        a.cut();
        b.cut();
        loop.runFor(0);
    }

    @Override
    public String self() {
        return "a";
    }

    @Override
    public ClusterMap map() {
        return map;
    }

    @Override
    public CompletionStage<?> reach(long version) {
        return news;
    }

    @Override
    public CompletableFuture<Long> openClient() {
        leases.add(++lastLease);
        return CompletableFuture.completedFuture(lastLease);
    }

    @Override
    public boolean renewClient(long clientId) {
        renewals++;
        return leases.contains(clientId);
    }

    @Override
    public CompletableFuture<Void> closeClient(long clientId) {
        leases.remove(clientId);
        return CompletableFuture.completedFuture(null);
    }
}
