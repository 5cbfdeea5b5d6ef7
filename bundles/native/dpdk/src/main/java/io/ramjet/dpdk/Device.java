package io.ramjet.dpdk;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/** A device in DPDK's own notation: a PCI address or a virtual device's name, then {@code ,key=value} pairs. */
public record Device(String text) {
    private static final String PCI = "\\p{XDigit}{2}:\\p{XDigit}{2}\\.[0-7]";
    private static final int MAX_LENGTH = 1024;

    public Device {
        String name = text.split(",", 2)[0];
        boolean pci = name.matches("(\\p{XDigit}{4,8}:)?" + PCI);
        if (text.length() > MAX_LENGTH || !(pci || name.matches("[a-z][a-z0-9]*_\\w{1,40}"))) {
            throw new RamjetException(
                    ErrorCode.INVALID_ARGUMENT,
                    "dpdk.device is a PCI address such as 0000:3b:00.0 or a virtual device such as"
                            + " net_af_packet0,iface=eth1, not '" + text + "'");
        }
        // DPDK names a PCI port by its whole address.
        String whole = name.matches(PCI) ? "0000:" + name : name;
        text = (pci ? whole.toLowerCase(Locale.ROOT) : name) + text.substring(name.length());
    }

    public String name() {
        return text.split(",", 2)[0];
    }

    public boolean isPci() {
        return name().contains(":");
    }

    public boolean isMemif() {
        return name().startsWith("net_memif");
    }

    /** Whether it is the end of a memif link that dials the other. */
    public boolean isMemifClient() {
        return isMemif() && !argument("role").orElse("client").matches(".*(server|master).*");
    }

    /** Whether its frames come through the kernel of this machine. */
    public boolean isKernelBacked() {
        return name().matches("net_(af_packet|af_xdp|pcap|tap).*");
    }

    /** The socket where the two ends of a memif link meet. */
    public String socket() {
        return argument("socket").orElse("/run/memif.sock");
    }

    Optional<String> argument(String key) {
        return arguments(key).findFirst();
    }

    /** A key may be given more than once. */
    Stream<String> arguments(String key) {
        return Arrays.stream(text.split(",", -1))
                .filter(pair -> pair.startsWith(key + "="))
                .map(pair -> pair.substring(key.length() + 1));
    }

    /** What to try when DPDK cannot open it. */
    String mend() {
        if (isPci()) {
            return "install its driver (Debian: librte-meta-allpmds), and raise the limit on locked memory (ulimit -l)";
        }
        if (isMemif()) {
            return "install the driver (Debian: librte-net-memif23), and give dpdk.device a socket that no other"
                    + " server uses, in a folder that this user may write to";
        }
        if (name().startsWith("net_af_packet")) {
            return "install the driver (Debian: librte-net-af-packet23), give dpdk.device an iface= that exists, and"
                    + " run with CAP_NET_RAW";
        }
        return "check the name and arguments in dpdk.device, and install its driver (Debian: librte-meta-allpmds)";
    }

    @Override
    public String toString() {
        return text;
    }
}
