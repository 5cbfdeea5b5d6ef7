package io.ramjet.client;

import io.ramjet.api.ClientOptions;
import io.ramjet.api.Durability;
import io.ramjet.api.ErrorCode;
import io.ramjet.api.Ramjet;
import io.ramjet.api.RamjetException;
import io.ramjet.api.Table;
import io.ramjet.api.TableInfo;
import io.ramjet.api.TableOptions;
import io.ramjet.rpc.Opcode;
import io.ramjet.rpc.Request;
import io.ramjet.rpc.TableLayout;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Transport;
import io.ramjet.spi.transport.TransportProvider;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A client of one node: admits calls to the window, and hands each to a link. */
final class NativeClient implements Ramjet {
    private static final Duration MAX_CONNECT_TIME = Duration.ofSeconds(5);

    private final Transport transport;
    private final long timeoutNs;
    private final Window window;
    private final Completions completions;
    private final NodeLink records;
    // A change of the catalog may take long and holds up its connection, so it gets one of its own.
    private final NodeLink catalog;

    private NativeClient(Transport transport, Dialer dialer, NodeConnection first, ClientOptions options) {
        this.transport = transport;
        timeoutNs = options.timeout().toNanos();
        window = new Window(options.window());
        completions = new Completions(first.loop());
        records = new NodeLink(first.loop(), dialer, timeoutNs, completions);
        catalog = new NodeLink(first.loop(), dialer, timeoutNs, completions);
        first.loop().execute(() -> records.adopt(first));
    }

    static Ramjet connect(String address, ClientOptions options, Iterable<TransportProvider> providers) {
        Locator locator = Addresses.parse(address);
        Transport transport = provider(locator, providers).start(1);
        try {
            Dialer dialer =
                    new Dialer(transport, locator, Collections.min(List.of(options.timeout(), MAX_CONNECT_TIME)));
            return new NativeClient(transport, dialer, dialer.dial(), options);
        } catch (RuntimeException e) {
            transport.close();
            throw e;
        }
    }

    private static TransportProvider provider(Locator locator, Iterable<TransportProvider> providers) {
        for (TransportProvider provider : providers) {
            if (provider.name().equals(locator.scheme())) {
                return provider;
            }
        }
        throw new RamjetException(
                ErrorCode.INVALID_ARGUMENT,
                "there is no transport named " + locator.scheme() + "; add its jar, or write HOST:PORT");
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
        return table(name);
    }

    @Override
    public List<TableInfo> tables() {
        return call(null, TableLayout.listRequest());
    }

    @Override
    public void setDurability(String table, Durability durability) {
        changeTable(Opcode.SET_DURABILITY, new TableLayout.Named(table, null, durability));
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
    public void close() {
        if (window.closeAndDrain()) {
            transport.close();
            completions.close();
        }
    }

    <T> T call(@Nullable String table, Request<T> request) {
        return start(table, request).await();
    }

    /** Starts a call whose result the caller will wait for. */
    <T> Call<T> start(@Nullable String table, Request<T> request) {
        return submit(records, table, request, false);
    }

    /** Starts a call whose future the application gets. Even a failure to encode it comes through the future. */
    <T> CompletableFuture<T> callAsync(String table, Supplier<Request<T>> request) {
        try {
            return submit(records, table, request.get(), true).future();
        } catch (RamjetException e) {
            return CompletableFuture.failedFuture(e);
        }
    }

    private void changeTable(Opcode opcode, TableLayout.Named table) {
        submit(catalog, null, TableLayout.changeRequest(opcode, table), false).await();
    }

    private <T> Call<T> submit(NodeLink link, @Nullable String table, Request<T> request, boolean async) {
        long deadlineNs = System.nanoTime() + timeoutNs;
        Window.Place place = window.enter(request.frame().length, async && !Completions.isInCallback(), deadlineNs);
        Call<T> call = new Call<>(table, request, deadlineNs, place, async ? completions : null);
        link.submit(call);
        return call;
    }
}
