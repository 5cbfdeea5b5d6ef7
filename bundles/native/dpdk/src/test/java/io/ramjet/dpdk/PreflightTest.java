package io.ramjet.dpdk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PreflightTest {
    @TempDir
    Path root;

    @Test
    void eachThingThatAPciDeviceLacksIsNamedWithItsMend() throws IOException {
        Preflight preflight = new Preflight(root);
        Device card = new Device("3B:00.1,safe-mode-support=1");
        assertThatThrownBy(() -> preflight.check(card)).hasMessageContaining("no PCI device 0000:3b:00.1");

        Path device = Files.createDirectories(root.resolve("sys/bus/pci/devices/0000:3b:00.1"));
        Path driver = Files.createSymbolicLink(device.resolve("driver"), Path.of("../drivers/ixgbe"));
        assertThatThrownBy(() -> preflight.check(card))
                .hasMessageContainingAll("bound to ixgbe", "--bind=vfio-pci 0000:3b:00.1");

        Files.delete(driver);
        Files.createSymbolicLink(driver, Path.of("../drivers/vfio-pci"));
        Files.createSymbolicLink(device.resolve("iommu_group"), Path.of("../iommu_groups/17"));
        assertThatThrownBy(() -> preflight.check(card)).hasMessageContainingAll("dev/vfio/17", "chown");

        Files.createFile(Files.createDirectories(root.resolve("dev/vfio")).resolve("17"));
        assertThatNoException().isThrownBy(() -> preflight.check(card));

        Path pages = Files.createDirectories(root.resolve("sys/kernel/mm/hugepages/hugepages-2048kB"));
        Files.writeString(pages.resolve("free_hugepages"), "0\n");
        assertThatThrownBy(preflight::checkHugePages).hasMessageContaining("vm.nr_hugepages");
        Files.writeString(pages.resolve("free_hugepages"), "128\n");
        assertThatNoException().isThrownBy(preflight::checkHugePages);
    }

    @Test
    void onlyASocketThatNobodyServesIsRemoved() throws IOException {
        Path socket = root.resolve("memif");
        Device server = new Device("net_memif0,role=server,socket-abstract=no,socket=" + socket);
        try (ServerSocketChannel live = ServerSocketChannel.open(StandardProtocolFamily.UNIX)) {
            live.bind(UnixDomainSocketAddress.of(socket));
            new Preflight(root).check(server);
            assertThat(socket).exists();
        }
        new Preflight(root).check(server);
        assertThat(socket).doesNotExist();

        Files.writeString(socket, "somebody's file");
        new Preflight(root).check(server);
        assertThat(socket).hasContent("somebody's file");
    }

    @Test
    void aSocketThatIsTooLongForTheKernelIsRefused() {
        assertThatThrownBy(() -> new Preflight(root).check(new Device("net_memif0,socket=" + "s".repeat(107))))
                .hasMessageContaining("over 106 bytes");
    }

    @ParameterizedTest
    @ValueSource(strings = {"bsize=512", "bsize=2047", "bsize=65536", "bsize=4k", "bsize=", "bsize=4096,bsize=512"})
    void memifBuffersThatAFrameWouldOverrunAreRefused(String arguments) {
        assertThatThrownBy(() -> new Preflight(root).check(new Device("net_memif0," + arguments)))
                .hasMessageContainingAll("bsize", "from 2048 to 65535");
    }

    @ParameterizedTest
    @ValueSource(strings = {"bsize=2048", "bsize=65535"})
    void largerMemifBuffersAreTaken(String arguments) {
        assertThatNoException().isThrownBy(() -> new Preflight(root).check(new Device("net_memif0," + arguments)));
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "eth0", "--help", "3b:00.9", "../3b:00.0", ",iface=eth0"})
    void whatIsNoDeviceIsRefusedWithExamples(String text) {
        assertThatThrownBy(() -> new Device(text)).hasMessageContainingAll("dpdk.device", "0000:3b:00.0");
    }
}
