package io.ramjet.node;

import io.ramjet.coordinator.Consensus;
import io.ramjet.spi.protocol.NodeView;
import io.ramjet.spi.transport.Locator;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;

/** What a node tells about itself. */
final class NodeReport implements NodeView {
    private final String name;
    private final long startedMs;
    private final NodeConfig config;
    private final Map<String, String> givenSettings;
    private final Consensus consensus;
    private final Network network;
    private final List<Supplier<Map<String, Long>>> statistics;

    NodeReport(
            String name,
            long startedMs,
            NodeConfig config,
            Map<String, String> givenSettings,
            Consensus consensus,
            Network network,
            List<Supplier<Map<String, Long>>> statistics) {
        this.name = name;
        this.startedMs = startedMs;
        this.config = config;
        this.givenSettings = givenSettings;
        this.consensus = consensus;
        this.network = network;
        this.statistics = statistics;
    }

    @Override
    public String name() {
        return name;
    }

    @Override
    public String version() {
        return Build.VERSION;
    }

    @Override
    public long startedMs() {
        return startedMs;
    }

    @Override
    public Map<String, String> settings() {
        Map<String, String> settings = new TreeMap<>(givenSettings);
        settings.put("name", name);
        settings.put("data", config.data().toString());
        settings.put("memory", Long.toString(config.memoryBytes()));
        settings.put("threads", Integer.toString(config.threads()));
        settings.put("port", port("resp", config.ports().resp()));
        settings.put("native.port", port("native", config.ports().rpc()));
        settings.put("consensus.port", Integer.toString(consensus.address().port()));
        return Collections.unmodifiableMap(settings);
    }

    private String port(String protocol, int configured) {
        Locator bound = addresses().get(protocol);
        return Integer.toString(bound == null ? configured : bound.port());
    }

    @Override
    public Map<String, Locator> addresses() {
        return network.addresses();
    }

    @Override
    public String statusJson() {
        Map<String, Long> figures = new TreeMap<>();
        statistics.forEach(source -> figures.putAll(source.get()));
        return StatusJson.of(consensus.state(), this, config, network.mechanisms(), allAddresses(), figures);
    }

    String readyLine() {
        StringBuilder line = new StringBuilder("ramjet ready");
        allAddresses()
                .forEach((protocol, address) ->
                        line.append(' ').append(protocol).append('=').append(address));
        return line.append(" name=").append(name).toString();
    }

    private Map<String, String> allAddresses() {
        Map<String, String> all = new TreeMap<>(Comparator.reverseOrder());
        addresses().forEach((protocol, locator) -> all.put(protocol, locator.address()));
        all.put("consensus", consensus.address().address());
        return all;
    }
}
