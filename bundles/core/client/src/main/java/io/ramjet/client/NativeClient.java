package io.ramjet.client;

import io.ramjet.api.ClientOptions;
import io.ramjet.api.Durability;
import io.ramjet.api.ErrorCode;
import io.ramjet.api.Ramjet;
import io.ramjet.api.RamjetException;
import io.ramjet.api.StoredRecord;
import io.ramjet.api.Table;
import io.ramjet.api.TableInfo;
import io.ramjet.api.TableOptions;
import io.ramjet.client.cluster.Addresses;
import io.ramjet.client.cluster.ClusterClient;
import io.ramjet.poll.LendingLoop;
import io.ramjet.poll.LendingTransport;
import io.ramjet.poll.Switchboard;
import io.ramjet.rpc.HintLayout;
import io.ramjet.rpc.Opcode;
import io.ramjet.rpc.Request;
import io.ramjet.rpc.TableLayout;
import io.ramjet.spi.Clock;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.TransportProvider;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Admits calls to the window, and hands each to the cluster's client, on a transport of its own. */
final class NativeClient implements Ramjet {
    private final LendingLoop loop;
    private final Switchboard transport;
    private final ClusterClient cluster;
    private final long timeoutNs;
    private final Window window;
    private final Completions completions;

    private NativeClient(TransportMenu menu, List<Locator> seeds, ClientOptions options) {
        LendingTransport host = new LendingTransport(menu.host().start(1));
        loop = host.loop();
        transport = new Switchboard(host);
        cluster = new ClusterClient(
                new ResolvingTransport(transport),
                new OwnGuests(transport, menu.guests()),
                Clock.SYSTEM,
                new SplittableRandom(),
                seeds,
                options);
        timeoutNs = options.timeout().toNanos();
        window = new Window(options.window());
        completions = new Completions(loop);
    }

    static Ramjet connect(String address, ClientOptions options, Iterable<TransportProvider> providers) {
        List<Locator> seeds = Addresses.parseAll(address);
        TransportMenu menu = TransportMenu.of(
                providers, Addresses.namesTransport(address) ? seeds.getFirst().scheme() : null, options);
        NativeClient client = new NativeClient(menu, seeds, options);
        try {
            menu.pinned().ifPresent(client.transport::start);
            client.cluster.connect().get();
            return client;
        } catch (RamjetException e) {
            client.close();
            throw e;
        } catch (InterruptedException e) {
            client.close();
            Thread.currentThread().interrupt();
            throw new RamjetException(ErrorCode.UNAVAILABLE, "the thread was interrupted while it connected", e);
        } catch (ExecutionException e) {
            client.close();
            throw new RamjetException(
                    ErrorCode.UNAVAILABLE,
                    String.valueOf(Objects.requireNonNullElse(e.getCause(), e).getMessage()));
        }
    }

    @Override
    public Table table(String name) {
        return new BlockingTable(this, Objects.requireNonNull(name, "name"));
    }

    @Override
    public Table createTable(String name, TableOptions options) {
        changeTable(
                Opcode.CREATE_TABLE,
                new TableLayout.Named(
                        name,
                        options.engine().orElse(null),
                        options.durability().orElse(null)));
        if (options.allowsOneSidedReads()) {
            setOneSidedReads(name, true);
        }
        return table(name);
    }

    @Override
    public List<TableInfo> tables() {
        Set<String> oneSided = call(null, HintLayout.listRequest());
        return call(null, TableLayout.listRequest()).stream()
                .flatMap(table -> CountedTable.count(this, table, oneSided.contains(table.name())).stream())
                .toList();
    }

    @Override
    public void setDurability(String table, Durability durability) {
        changeTable(Opcode.SET_DURABILITY, new TableLayout.Named(table, null, durability));
    }

    @Override
    public void setOneSidedReads(String table, boolean allowed) {
        submit(null, HintLayout.setRequest(new HintLayout.Choice(table, allowed)), false)
                .await();
    }

    @Override
    public void dropTable(String name) {
        changeTable(Opcode.DROP_TABLE, new TableLayout.Named(name, null, null));
    }

    @Override
    public String statusJson() {
        return call(null, TableLayout.statusRequest());
    }

    @Override
    public Map<String, Long> statistics() {
        return cluster.statistics();
    }

    @Override
    public Map<String, String> transports() {
        return cluster.transports();
    }

    @Override
    public void close() {
        if (window.closeAndDrain()) {
            cluster.close().join();
            transport.close();
            completions.close();
        }
    }

    /** As {@link ClusterClient#readMapped}. */
    @Nullable
    StoredRecord readMapped(String table, byte[] key) {
        return cluster.readMapped(table, key);
    }

    /** Makes a call and waits for it. If it is the only one, the caller's thread polls for the reply itself. */
    <T> T call(@Nullable String table, Request<T> request) {
        long deadlineNs = System.nanoTime() + timeoutNs;
        UserCall<T> call = admit(request, false, deadlineNs);
        Runnable start = () -> cluster.submit(table, request, deadlineNs, false, call);
        if (window.holdsOne()) {
            loop.borrow(start, call.future()::isDone);
        } else {
            start.run();
        }
        return call.await();
    }

    /** Starts a call whose result the caller will wait for. */
    <T> UserCall<T> start(@Nullable String table, Request<T> request) {
        return submit(table, request, false);
    }

    /** Starts a call whose future the application gets. Even a failure to encode it comes through the future. */
    <T> CompletableFuture<T> callAsync(String table, Supplier<Request<T>> request) {
        try {
            return submit(table, request.get(), true).future();
        } catch (RamjetException e) {
            return CompletableFuture.failedFuture(e);
        }
    }

    private void changeTable(Opcode opcode, TableLayout.Named table) {
        submit(null, TableLayout.changeRequest(opcode, table), false).await();
    }

    private <T> UserCall<T> submit(@Nullable String table, Request<T> request, boolean async) {
        long deadlineNs = System.nanoTime() + timeoutNs;
        UserCall<T> call = admit(request, async, deadlineNs);
        cluster.submit(table, request, deadlineNs, async, call);
        return call;
    }

    private <T> UserCall<T> admit(Request<T> request, boolean async, long deadlineNs) {
        Window.Place place = window.enter(request.body().length, async && !Completions.isInCallback(), deadlineNs);
        return new UserCall<>(request.opcode().mutates(), place, async ? completions : null);
    }
}
