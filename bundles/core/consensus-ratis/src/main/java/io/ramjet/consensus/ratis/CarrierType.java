package io.ramjet.consensus.ratis;

import org.apache.ratis.conf.Parameters;
import org.apache.ratis.rpc.RpcFactory;
import org.apache.ratis.rpc.RpcType;

/** How Ratis finds its {@link Carrier}: it makes one of these by the class's name. */
public final class CarrierType implements RpcType {
    static Parameters parameters(Carrier carrier) {
        Parameters parameters = new Parameters();
        parameters.put(Carrier.class.getName(), carrier, Carrier.class);
        return parameters;
    }

    @Override
    public String name() {
        return CarrierType.class.getName();
    }

    @Override
    public RpcFactory newFactory(Parameters parameters) {
        return parameters.getNonNull(Carrier.class.getName(), Carrier.class);
    }
}
