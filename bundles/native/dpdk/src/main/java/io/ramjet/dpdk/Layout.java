package io.ramjet.dpdk;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Optional;
import java.util.Properties;

/** The sizes and offsets of the structs of one ABI on one architecture, as {@code bin/dpdk-layout} prints them. */
final class Layout {
    static final String ARCH = System.getProperty("os.arch", "");
    static final String MEND = "run bin/dpdk-layout > FILE and set dpdk.layout=FILE";

    private static final String FORMAT = "ramjet-dpdk-layout-1";
    private static final int MAX_FILE_BYTES = 1 << 16;
    private static final int MAX_VALUE = 1 << 20;

    /** What a layout holds. Its key is the name in lower case, with a dot for each double underscore. */
    enum Item {
        ABI,
        HEADROOM,
        RTE_MBUF__BUF_ADDR,
        RTE_MBUF__DATA_OFF,
        RTE_MBUF__NB_SEGS,
        RTE_MBUF__OL_FLAGS,
        RTE_MBUF__PKT_LEN,
        RTE_MBUF__DATA_LEN,
        RTE_MBUF__BUF_LEN,
        RTE_MBUF__POOL,
        RTE_MEMPOOL__SIZE,
        RTE_MEMPOOL__OPS_INDEX,
        RTE_MEMPOOL_OPS_TABLE__OPS,
        RTE_MEMPOOL_OPS__SIZEOF,
        RTE_MEMPOOL_OPS__DEQUEUE,
        RTE_ETH_FP_OPS__SIZEOF,
        RTE_ETH_FP_OPS__RX_PKT_BURST,
        RTE_ETH_FP_OPS__RXQ__DATA,
        RTE_ETH_FP_OPS__TX_PKT_BURST,
        RTE_ETH_FP_OPS__TXQ__DATA,
        RTE_ETH_CONF__SIZEOF,
        RTE_ETH_CONF__RXMODE__MTU,
        RTE_ETH_LINK__SIZEOF,
        RTE_ETH_LINK__LINK_STATUS__BIT,
        RTE_ETH_STATS__SIZEOF,
        RTE_ETH_STATS__IMISSED,
        RTE_ETH_STATS__IERRORS,
        RTE_ETH_STATS__OERRORS,
        RTE_ETH_STATS__RX_NOMBUF;

        String key() {
            return name().toLowerCase(Locale.ROOT).replace("__", ".");
        }
    }

    private final int[] values = new int[Item.values().length];

    private Layout(String source, InputStream text) throws IOException {
        Properties properties = new Properties();
        properties.load(text);
        if (!FORMAT.equals(properties.getProperty("format"))) {
            throw refusal(source, "is not in the format " + FORMAT);
        }
        if (!ARCH.equals(properties.getProperty("arch"))) {
            throw refusal(source, "is for " + properties.getProperty("arch") + ", not " + ARCH);
        }
        for (Item item : Item.values()) {
            String value = properties.getProperty(item.key(), "");
            if (!value.matches("[0-9]{1,7}") || Integer.parseInt(value) > MAX_VALUE) {
                throw refusal(source, "has no valid " + item.key());
            }
            values[item.ordinal()] = Integer.parseInt(value);
        }
    }

    /** The layout that comes with Ramjet for this ABI on this architecture. */
    static Optional<Layout> shipped(int abi) {
        try (InputStream text = Layout.class.getResourceAsStream(resourceName(abi))) {
            return text == null ? Optional.empty() : Optional.of(new Layout(resourceName(abi), text));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static String resourceName(int abi) {
        return "abi-" + abi + "-" + ARCH + ".properties";
    }

    static Layout read(Path file) {
        try {
            if (!Files.isRegularFile(file) || Files.size(file) > MAX_FILE_BYTES) {
                throw refusal(file.toString(), "is missing, or is not a small file");
            }
            try (InputStream text = Files.newInputStream(file)) {
                return new Layout(file.toString(), text);
            }
        } catch (IOException | IllegalArgumentException e) {
            throw refusal(file.toString(), "cannot be read (" + e + ")");
        }
    }

    int get(Item item) {
        return values[item.ordinal()];
    }

    private static RamjetException refusal(String source, String fault) {
        return new RamjetException(ErrorCode.INVALID_ARGUMENT, "the DPDK layout " + source + " " + fault + "; " + MEND);
    }
}
