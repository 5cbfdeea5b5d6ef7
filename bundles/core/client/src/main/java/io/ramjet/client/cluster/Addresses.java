package io.ramjet.client.cluster;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.rpc.PollLayout;
import io.ramjet.spi.store.ClusterMap;
import io.ramjet.spi.transport.Locator;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads addresses as people type them: {@code HOST:PORT}, with an IPv6 host in brackets, or a whole locator. */
public final class Addresses {
    static final String DEFAULT_SCHEME = "tcp";

    private static final Pattern FORM = Pattern.compile("(?:([a-z]+)://)?(?:\\[([\\w:.%]+)]|([\\w.-]+)):(\\d{1,5})");
    private static final Pattern WILDCARD = Pattern.compile("[0.:]+");
    private static final int MAX_PORT = 65_535;
    private static final int MAX_SEEDS = 64;

    private Addresses() {}

    /** Reads one address, or several with commas between them. */
    public static List<Locator> parseAll(String addresses) {
        List<Locator> seeds = new ArrayList<>();
        for (String address : addresses.split(",", -1)) {
            seeds.add(parse(address.strip(), DEFAULT_SCHEME)
                    .orElseThrow(
                            () -> invalid("'" + address + "' is no address; write HOST:PORT, such as 127.0.0.1:7379")));
        }
        if (seeds.size() > MAX_SEEDS) {
            throw invalid(seeds.size() + " addresses are over the limit of " + MAX_SEEDS + "; a few nodes are enough");
        }
        if (seeds.stream().map(Locator::scheme).distinct().count() > 1) {
            throw invalid("the addresses name more than one transport; use one");
        }
        return seeds.stream().distinct().toList();
    }

    /** Whether the addresses name their transport, so that the client takes no other. */
    public static boolean namesTransport(String addresses) {
        return addresses.contains("://");
    }

    /** Reads the locators that a node advertises, with commas between them. Any that is malformed is left out. */
    public static List<Locator> parseOffers(String offers) {
        return Stream.of(offers.split(",", -1))
                .flatMap(offer -> parse(offer, DEFAULT_SCHEME).stream())
                .toList();
    }

    /** A node's offers to clients. One on every address of its machine is taken at the host that is known to work. */
    static List<Locator> offers(ClusterMap.Node node, String knownHost) {
        return parseOffers(node.addresses().getOrDefault(PollLayout.OFFERS, "")).stream()
                .map(offer -> WILDCARD.matcher(offer.host()).matches()
                        ? new Locator(offer.scheme(), knownHost, offer.port())
                        : offer)
                .toList();
    }

    static Optional<Locator> parse(String address, String scheme) {
        Matcher parts = FORM.matcher(address);
        int port = parts.matches() ? Integer.parseInt(parts.group(4)) : 0;
        if (port < 1 || port > MAX_PORT) {
            return Optional.empty();
        }
        return Optional.of(new Locator(
                Objects.requireNonNullElse(parts.group(1), scheme),
                Objects.requireNonNullElse(parts.group(2), parts.group(3)),
                port));
    }

    private static RamjetException invalid(String message) {
        return new RamjetException(ErrorCode.INVALID_ARGUMENT, message);
    }
}
