package io.ramjet.transport.dpdk;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.datagram.DatagramSettings;
import io.ramjet.dpdk.Device;
import io.ramjet.dpdk.Eal;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The {@code dpdk.*} settings, checked.
 *
 * @param subnet null for a random address, which only a memif link may have
 * @param idleUs the longest time between two looks at the port while every loop sleeps
 */
record DpdkSettings(
        Device device, @Nullable Subnet subnet, int mtu, int idleUs, Eal.Options eal, DatagramSettings protocol) {
    static final int DEFAULT_MTU = 1500;
    static final int MIN_MTU = 576;
    static final int MAX_MTU = 9000;
    static final int DEFAULT_POLL_US = 200;
    static final int DEFAULT_IDLE_US = 1000;
    static final int MIN_IDLE_US = 20;
    static final int MAX_IDLE_US = 10_000;

    /** Takes the text of each setting, or null for one that is not set. */
    static DpdkSettings parse(Function<String, @Nullable String> settings) {
        Source source = new Source(settings);
        String deviceText = source.text("dpdk.device");
        if (deviceText == null) {
            throw new RamjetException(
                    ErrorCode.UNAVAILABLE,
                    "dpdk has no device; set -Dramjet.dpdk.device, for a node on this machine to"
                            + " net_memif0,socket=DATA/dpdk.sock,socket-abstract=no with DATA for its data folder");
        }
        Device device = new Device(deviceText);
        String address = source.text("dpdk.address");
        String gateway = source.text("dpdk.gateway");
        if (address == null && (gateway != null || !device.isMemif())) {
            throw new RamjetException(
                    ErrorCode.INVALID_ARGUMENT,
                    device.name() + " needs an address of its own; set dpdk.address, such as 10.0.0.5/24");
        }
        String layout = source.text("dpdk.layout");
        String arguments = source.text("dpdk.eal");
        return new DpdkSettings(
                device,
                address == null ? null : Subnet.parse(address, gateway),
                source.number("dpdk.mtu", DEFAULT_MTU, MIN_MTU, MAX_MTU),
                source.number("dpdk.idle.us", DEFAULT_IDLE_US, MIN_IDLE_US, MAX_IDLE_US),
                new Eal.Options(
                        layout == null ? null : Path.of(layout),
                        arguments == null ? List.of() : List.of(arguments.split("\\s+", -1))),
                new DatagramSettings(
                        DpdkProvider.NAME,
                        source.number("dpdk.poll.us", DEFAULT_POLL_US),
                        source.number("dpdk.timeout.ms", DatagramSettings.DEFAULT_TIMEOUT_MS)));
    }

    private record Source(Function<String, @Nullable String> settings) {
        @Nullable
        String text(String key) {
            String text = settings.apply(key);
            return text == null || text.isBlank() || text.equals("auto") ? null : text.strip();
        }

        int number(String key, int otherwise) {
            String text = text(key);
            if (text != null && !text.matches("-?[0-9]{1,9}")) {
                throw new RamjetException(ErrorCode.INVALID_ARGUMENT, key + " is a whole number, not '" + text + "'");
            }
            return text == null ? otherwise : Integer.parseInt(text);
        }

        int number(String key, int otherwise, int min, int max) {
            int value = number(key, otherwise);
            if (value < min || value > max) {
                throw new RamjetException(
                        ErrorCode.INVALID_ARGUMENT, key + " is from " + min + " to " + max + ", not " + value);
            }
            return value;
        }
    }
}
