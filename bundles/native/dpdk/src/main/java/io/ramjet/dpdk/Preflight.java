package io.ramjet.dpdk;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import java.io.IOException;
import java.net.ConnectException;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/**
 * Finds what a device lacks before DPDK does, whose start cannot be tried twice and whose words name no mend.
 *
 * @param root the folder that holds {@code sys} and {@code dev}
 */
record Preflight(Path root) {
    private static final List<String> USER_SPACE_DRIVERS =
            List.of("vfio-pci", "uio_pci_generic", "igb_uio", "mlx4_core", "mlx5_core", "mana");
    private static final int MAX_SOCKET_BYTES = 106;
    private static final int MIN_MEMIF_BUFFER_BYTES = 2048;
    private static final int MAX_MEMIF_BUFFER_BYTES = 0xffff;
    private static final int FILE_TYPE = 0xf000;
    private static final int SOCKET = 0xc000;

    void check(Device device) {
        try {
            if (device.isPci()) {
                checkPci(device.name());
            } else if (device.isMemif()) {
                device.arguments("bsize").forEach(Preflight::checkMemifBuffers);
                checkMemif(device);
            }
        } catch (IOException e) {
            throw lack("cannot examine " + device.name() + " (" + e + "); run as a user who may");
        }
    }

    void checkHugePages() {
        try (Stream<Path> sizes = Files.list(root.resolve("sys/kernel/mm/hugepages"))) {
            for (Path size : sizes.toList()) {
                if (!Files.readString(size.resolve("free_hugepages")).strip().equals("0")) {
                    return;
                }
            }
        } catch (IOException e) {
            throw lack("a PCI device needs huge pages, and this kernel shows none (" + e + "); use one that has them");
        }
        throw lack("a PCI device needs huge pages, and none is free; run sysctl vm.nr_hugepages=128");
    }

    private void checkPci(String address) throws IOException {
        Path device = root.resolve("sys/bus/pci/devices").resolve(address);
        if (!Files.exists(device)) {
            throw lack("there is no PCI device " + address + "; set dpdk.device to one from dpdk-devbind.py --status");
        }
        String driver = target(device.resolve("driver"));
        if (!USER_SPACE_DRIVERS.contains(driver)) {
            throw lack("PCI device " + address + " is bound to " + (driver.isEmpty() ? "no driver" : driver)
                    + "; run dpdk-devbind.py --bind=vfio-pci " + address);
        }
        if (driver.equals("vfio-pci")) {
            String group = target(device.resolve("iommu_group"));
            Path file = root.resolve("dev/vfio/" + group);
            if (!Files.isWritable(file) && !Files.isWritable(root.resolve("dev/vfio/noiommu-" + group))) {
                throw lack("this user cannot open " + file + " for " + address + "; give it to them with chown");
            }
        }
    }

    // Each end copies frames by its own bsize, though the client's alone sizes the buffers. The default is the least.
    private static void checkMemifBuffers(String text) {
        int bytes = text.matches("[0-9]{1,5}") ? Integer.parseInt(text) : 0;
        if (bytes < MIN_MEMIF_BUFFER_BYTES || bytes > MAX_MEMIF_BUFFER_BYTES) {
            throw new RamjetException(
                    ErrorCode.INVALID_ARGUMENT,
                    "bsize in dpdk.device is from " + MIN_MEMIF_BUFFER_BYTES + " to " + MAX_MEMIF_BUFFER_BYTES
                            + ", not '" + text + "', since memif overruns smaller buffers; leave it out");
        }
    }

    // DPDK leaves a server's socket file behind when its process ends, and then cannot bind it again.
    private static void checkMemif(Device device) throws IOException {
        if (device.socket().getBytes(StandardCharsets.UTF_8).length > MAX_SOCKET_BYTES) {
            throw lack("the memif socket " + device.socket() + " is over " + MAX_SOCKET_BYTES
                    + " bytes long; set dpdk.device=" + device.name() + ",role=server,socket=NAME with a shorter one");
        }
        Path file = Path.of(device.socket());
        boolean isFile = device.argument("socket-abstract").orElse("yes").equals("no");
        if (isFile && !device.isMemifClient() && isSocket(file) && isAbandoned(file)) {
            Files.delete(file);
        }
    }

    private static boolean isSocket(Path file) throws IOException {
        return Files.exists(file, LinkOption.NOFOLLOW_LINKS)
                && ((int) Files.getAttribute(file, "unix:mode", LinkOption.NOFOLLOW_LINKS) & FILE_TYPE) == SOCKET;
    }

    // A live server's socket is of another type than a stream, so it gives another error and notices nothing.
    private static boolean isAbandoned(Path socket) {
        try {
            SocketChannel.open(UnixDomainSocketAddress.of(socket)).close();
            return false;
        } catch (IOException e) {
            return e instanceof ConnectException;
        }
    }

    private static String target(Path link) throws IOException {
        return Files.isSymbolicLink(link)
                ? String.valueOf(Files.readSymbolicLink(link).getFileName())
                : "";
    }

    private static RamjetException lack(String message) {
        return new RamjetException(ErrorCode.UNAVAILABLE, message);
    }
}
