package io.ramjet.node;

import io.ramjet.coordinator.ConsensusProvider;
import io.ramjet.coordinator.Names;
import io.ramjet.spelling.Spelling;
import io.ramjet.spi.dispatch.DispatchProvider;
import io.ramjet.spi.engine.EngineProvider;
import io.ramjet.spi.protocol.ProtocolProvider;
import io.ramjet.spi.replication.ReplicationProvider;
import io.ramjet.spi.transport.TransportProvider;
import java.util.List;
import java.util.function.Function;

/** The providers that bundles have registered. */
record Plugins(
        ConsensusProvider consensus,
        List<EngineProvider> engines,
        List<TransportProvider> transports,
        List<DispatchProvider> dispatches,
        List<ReplicationProvider> replications,
        List<ProtocolProvider> protocols) {

    EngineProvider engine(String name) {
        return pick("engine", name, engines, EngineProvider::name);
    }

    TransportProvider transport(String name) {
        return pick("transport", name, transports, TransportProvider::name);
    }

    DispatchProvider dispatch(String name) {
        return pick("dispatch", name, dispatches, DispatchProvider::name);
    }

    ReplicationProvider replication(String name) {
        return pick("replication", name, replications, ReplicationProvider::name);
    }

    ProtocolProvider protocol(String name) {
        return pick("protocol", name, protocols, ProtocolProvider::name);
    }

    private static <P> P pick(String kind, String name, List<P> providers, Function<P, String> nameOf) {
        for (P provider : providers) {
            if (nameOf.apply(provider).equals(name)) {
                return provider;
            }
        }
        List<String> known = providers.stream().map(nameOf).sorted().toList();
        String mend = known.isEmpty() ? "no bundle offers one" : Spelling.suggest(name, known);
        throw new SettingException("unknown " + kind + " " + Names.quote(name) + "; " + mend);
    }
}
