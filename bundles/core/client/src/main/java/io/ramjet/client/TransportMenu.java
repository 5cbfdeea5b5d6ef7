package io.ramjet.client;

import io.ramjet.api.ClientOptions;
import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.poll.Switchboard;
import io.ramjet.spi.transport.TransportProvider;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The transports that one client runs on.
 *
 * @param host whose loop it runs on
 * @param pinned the guest that its addresses name
 * @param guests those that it may move to, by their names
 */
record TransportMenu(
        TransportProvider host, Optional<TransportProvider> pinned, Map<String, TransportProvider> guests) {
    /** The scheme is that of the addresses, if they have one. */
    static TransportMenu of(Iterable<TransportProvider> providers, @Nullable String scheme, ClientOptions options) {
        Map<String, TransportProvider> all = new TreeMap<>();
        for (TransportProvider provider : providers) {
            all.putIfAbsent(provider.name(), provider);
        }
        TransportProvider host = find(all, Switchboard.HOST);
        if (scheme != null) {
            return new TransportMenu(
                    host, Optional.of(find(all, scheme)).filter(named -> !named.equals(host)), Map.of());
        }
        Map<String, TransportProvider> guests = new HashMap<>();
        options.transports().orElse(all.keySet()).forEach(name -> guests.put(name, find(all, name)));
        guests.remove(Switchboard.HOST);
        return new TransportMenu(host, Optional.empty(), guests);
    }

    private static TransportProvider find(Map<String, TransportProvider> all, String name) {
        TransportProvider provider = all.get(name);
        if (provider == null) {
            throw new RamjetException(
                    ErrorCode.INVALID_ARGUMENT,
                    "there is no transport named " + name + "; add its jar"
                            + (all.isEmpty() ? "" : ", or use one of " + String.join(", ", all.keySet())));
        }
        return provider;
    }
}
