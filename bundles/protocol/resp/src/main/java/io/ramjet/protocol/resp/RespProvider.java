package io.ramjet.protocol.resp;

import io.ramjet.protocol.resp.command.Server;
import io.ramjet.protocol.resp.family.Families;
import io.ramjet.spi.protocol.NodeView;
import io.ramjet.spi.protocol.Protocol;
import io.ramjet.spi.protocol.ProtocolProvider;
import io.ramjet.spi.store.Store;
import org.osgi.service.component.annotations.Component;

/** Registers the protocol named {@code resp}. */
@Component
public final class RespProvider implements ProtocolProvider {
    @Override
    public String name() {
        return "resp";
    }

    @Override
    public Protocol start(Store store, NodeView node) {
        return new RespProtocol(new Server(store, node, Families.all()));
    }
}
