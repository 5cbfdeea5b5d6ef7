package io.ramjet.verbs;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.api.RamjetException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

class LibraryTest {
    @Test
    void aMissingLibraryIsNamedWithItsPackage() {
        assertThatThrownBy(() -> new Library("libibverbs.so.404", "libibverbs1").call("ibv_get_device_list"))
                .isInstanceOf(RamjetException.class)
                .hasMessageEndingWith("libibverbs.so.404 cannot be loaded; install rdma-core (on Debian, libibverbs1)");
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void aLibraryThatLacksAFunctionIsToBeUpgraded() {
        assertThatThrownBy(() -> new Library("libc.so.6", "libibverbs1").call("ibv_get_device_list"))
                .isInstanceOf(RamjetException.class)
                .hasMessageContaining("has no ibv_get_device_list; upgrade rdma-core");
    }
}
