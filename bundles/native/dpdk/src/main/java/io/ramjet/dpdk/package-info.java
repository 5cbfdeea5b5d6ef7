/**
 * Bindings to DPDK, with no C at run time. {@link io.ramjet.dpdk.Eal} starts DPDK once and opens ports. DPDK cannot be
 * stopped and started again, so this bundle lives as long as the process, and so do its ports and pools. Struct offsets
 * are data, which {@code bin/dpdk-layout} takes from the headers.
 */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.dpdk;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
