package io.ramjet.dpdk;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.ramjet.api.RamjetException;

/** Skips a test by name where DPDK is missing, but never in CI. */
final class Installed {
    private Installed() {}

    static void requireLibrary() {
        try {
            Library.load();
        } catch (RamjetException e) {
            require(false, e.getMessage());
        }
    }

    static void require(boolean present, String excuse) {
        if (!present && "true".equals(System.getenv("CI"))) {
            throw new AssertionError(excuse);
        }
        assumeTrue(present, excuse);
    }
}
