package io.ramjet.transport.dpdk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.api.RamjetException;
import io.ramjet.spi.transport.TransportProvider;
import java.util.Map;
import java.util.ServiceLoader;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DpdkSettingsTest {
    @Test
    void aPlainJvmFindsTheProviderWhichWantsADevice() {
        TransportProvider provider = ServiceLoader.load(TransportProvider.class).stream()
                .filter(found -> found.type() == DpdkProvider.class)
                .findFirst()
                .orElseThrow()
                .get();
        assertThatThrownBy(() -> provider.start(1))
                .isInstanceOf(RamjetException.class)
                .hasMessageContaining("-Dramjet.dpdk.device");
    }

    @ParameterizedTest
    @CsvSource({
        "dpdk.address, auto",
        "dpdk.address, 10.0.0.5",
        "dpdk.address, 10.0.5/24",
        "dpdk.address, 10.0.0.256/24",
        "dpdk.address, 10.0.0.0/24",
        "dpdk.address, 10.0.0.255/24",
        "dpdk.address, 10.0.0.5/0",
        "dpdk.address, 10.0.0.5/33",
        "dpdk.address, 127.0.0.1/8",
        "dpdk.address, 224.0.0.1/24",
        "dpdk.address, example.org/24",
        "dpdk.gateway, 10.0.1.1",
        "dpdk.gateway, 10.0.0.5",
        "dpdk.gateway, router",
        "dpdk.mtu, 575",
        "dpdk.mtu, large",
        "dpdk.idle.us, 0",
        "dpdk.poll.us, -2",
        "dpdk.timeout.ms, 99999999999",
        "dpdk.eal, -m 64 --help",
        "dpdk.device, eth0"
    })
    void aBadValueIsRefusedByItsKey(String key, String value) {
        Map<String, String> settings = Rig.settings("3b:00.0", "dpdk.address", "10.0.0.5/24", key, value);
        assertThatThrownBy(() -> DpdkSettings.parse(settings::get))
                .isInstanceOf(RamjetException.class)
                .hasMessageContaining(key);
    }

    @ParameterizedTest
    @CsvSource({
        "10.0.0.5/24, 10.0.0.1, 10.0.0.9, 10.0.0.9",
        "10.0.0.5/24, 10.0.0.1, 10.0.1.9, 10.0.0.1",
        "10.0.0.5/24, 10.0.0.1, 10.0.0.255, 0.0.0.0",
        "10.0.0.5/24, 10.0.0.1, 127.0.0.1, 0.0.0.0",
        "10.0.0.5/24, , 10.0.1.9, 0.0.0.0",
        "10.0.0.5/16, , 10.0.0.255, 10.0.0.255",
        "10.0.0.0/31, , 10.0.0.1, 10.0.0.1"
    })
    void theNextHopIsThePeerOnItsWireAndElseTheGateway(String address, String gateway, String peer, String hop) {
        assertThat(Subnet.text(Subnet.parse(address, gateway).nextHop(Handmade.host(peer))))
                .isEqualTo(hop);
    }
}
