package io.ramjet.dpdk;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.api.RamjetException;
import io.ramjet.dpdk.Layout.Item;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LayoutTest {
    @TempDir
    Path folder;

    @Test
    void theShippedLayoutIsWhatTheHeadersGive() throws Exception {
        Installed.requireLibrary();
        Path made = folder.resolve("layout");
        Process command = new ProcessBuilder(System.getProperty("ramjet.root") + "/bin/dpdk-layout")
                .redirectOutput(made.toFile())
                .start();
        String complaint = new String(command.getErrorStream().readAllBytes(), UTF_8);
        Installed.require(!complaint.contains("; install"), complaint);
        assertThat(command.waitFor()).as(complaint).isZero();

        assertThat(made).hasContent(shippedText(Layout.resourceName(23)));
        Library library = Library.load(Layout.read(made));
        assertThat(Library.text(library.callWide("rte_version"))).startsWith("DPDK 22.11");
    }

    @Test
    void anAbiWithoutALayoutIsRefusedWithTheCommandThatMakesOne() {
        Installed.requireLibrary();
        assertThatThrownBy(() -> Library.load(Library::open, _ -> Optional.empty()))
                .isInstanceOf(RamjetException.class)
                .hasMessageContainingAll("ABI 23", "bin/dpdk-layout", "dpdk.layout");
    }

    @Test
    void anotherAbisLayoutIsNeverAppliedToTheInstalledLibrary() throws IOException {
        Installed.requireLibrary();
        Layout other = Layout.read(edited("abi=23", "abi=39"));
        assertThat(other.get(Item.ABI)).isEqualTo(39);
        assertThatThrownBy(() -> Library.load(other)).hasMessageContainingAll("ABI 23", "bin/dpdk-layout");
    }

    @Test
    void aMissingLibraryIsNamedWithItsPackage() {
        assertThatThrownBy(() -> Library.load(_ -> Optional.empty(), Layout::shipped))
                .isInstanceOf(RamjetException.class)
                .hasMessageContainingAll("librte_eal.so", "apt install dpdk");
    }

    @ParameterizedTest
    @CsvSource({
        "layout-1, layout-2, is not in the format",
        "arch=, arch=sparc-, is for sparc-",
        "rte_mbuf.data_off=, rte_mbuf.data_off=-, has no valid rte_mbuf.data_off",
        "rte_mbuf.pool=, other=, has no valid rte_mbuf.pool",
        "headroom=, headroom=\\u12x, cannot be read"
    })
    void aDamagedLayoutIsRefusedByName(String old, String replacement, String fault) throws IOException {
        Path file = edited(old, replacement);
        assertThatThrownBy(() -> Layout.read(file))
                .isInstanceOf(RamjetException.class)
                .hasMessageContainingAll(file.toString(), fault, "bin/dpdk-layout");
    }

    private Path edited(String old, String replacement) throws IOException {
        String text = shippedText("abi-23-amd64.properties").replace("amd64", Layout.ARCH);
        return Files.writeString(folder.resolve("edited"), text.replace(old, replacement));
    }

    private static String shippedText(String name) throws IOException {
        try (InputStream text = Layout.class.getResourceAsStream(name)) {
            return new String(text.readAllBytes(), UTF_8);
        }
    }
}
