package io.ramjet.transport.infiniband;

import io.ramjet.memory.Pages;
import io.ramjet.transport.infiniband.Counters.Counter;
import io.ramjet.verbs.Domain;
import io.ramjet.verbs.VerbsException;

/** Pages of zeros that are registered with a device. */
record Slab(Device device, long address, int bytes, Domain.Registration keys) implements AutoCloseable {
    static Slab map(Device device, int bytes, Domain.Access access) throws VerbsException {
        long address = Pages.map(bytes);
        try {
            Slab slab = new Slab(device, address, bytes, device.domain().register(address, bytes, access));
            device.counters().add(Counter.REGISTERED_BYTES, bytes);
            return slab;
        } catch (VerbsException e) {
            Pages.unmap(address, bytes);
            throw e;
        }
    }

    /** Voids the keys. The pages stay until {@link #unmap}. */
    void deregister() {
        keys.close();
        device.counters().add(Counter.REGISTERED_BYTES, -bytes);
    }

    void unmap() {
        Pages.unmap(address, bytes);
    }

    @Override
    public void close() {
        deregister();
        unmap();
    }
}
