package io.ramjet.transport.udp;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.datagram.DatagramSettings;
import io.ramjet.datagram.DatagramTransport;
import io.ramjet.poll.PolledProvider;
import io.ramjet.spi.Clock;
import io.ramjet.spi.transport.Loop;
import io.ramjet.spi.transport.Transport;
import java.io.IOException;
import java.security.SecureRandom;
import java.util.List;
import java.util.function.IntSupplier;

/** Starts UDP transports. It needs no OSGi framework, and checks its settings only when it starts one. */
public final class UdpProvider implements PolledProvider {
    static final int DEFAULT_POLL_US = 50;
    static final int MIN_MTU = 576;
    static final int MAX_MTU = 65_535;

    private static final String NAME = "udp";

    private final IntSupplier pollUs;
    private final IntSupplier timeoutMs;
    private final IntSupplier mtu;

    /** Takes its settings from system properties, such as {@code ramjet.udp.mtu}. */
    public UdpProvider() {
        pollUs = () -> DatagramSettings.property("udp.poll.us", DEFAULT_POLL_US);
        timeoutMs = () -> DatagramSettings.property("udp.timeout.ms", DatagramSettings.DEFAULT_TIMEOUT_MS);
        mtu = () -> DatagramSettings.property("udp.mtu", MAX_MTU);
    }

    /** Takes the values of {@code udp.poll.us}, {@code udp.timeout.ms} and {@code udp.mtu}. */
    public UdpProvider(int pollUs, int timeoutMs, int mtu) {
        this.pollUs = () -> pollUs;
        this.timeoutMs = () -> timeoutMs;
        this.mtu = () -> mtu;
    }

    @Override
    public String name() {
        return NAME;
    }

    @Override
    public Transport startOn(List<Loop> loops) {
        DatagramSettings settings = new DatagramSettings(NAME, pollUs.getAsInt(), timeoutMs.getAsInt());
        int largest = mtu.getAsInt();
        if (largest < MIN_MTU || largest > MAX_MTU) {
            throw new RamjetException(
                    ErrorCode.INVALID_ARGUMENT, "udp.mtu is from " + MIN_MTU + " to " + MAX_MTU + ", not " + largest);
        }
        String system = System.getProperty("os.name") + " on " + System.getProperty("os.arch");
        if (!system.matches("Linux on (amd64|x86_64|aarch64)")) {
            throw new RamjetException(
                    ErrorCode.UNAVAILABLE, "udp needs Linux on x86-64 or AArch64, not " + system + "; use tcp");
        }
        try {
            return new DatagramTransport(settings, new UdpNetwork(largest), loops, Clock.SYSTEM, new SecureRandom());
        } catch (IOException e) {
            throw new RamjetException(
                    ErrorCode.UNAVAILABLE, "udp cannot start (" + e.getMessage() + "); raise ulimit -n, or use tcp", e);
        }
    }
}
