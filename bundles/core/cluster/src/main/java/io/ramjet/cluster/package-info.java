/**
 * A node's part in its cluster. Every node follows the coordinator's state, renews its lease and replays for the dead;
 * the node whose replica leads also supervises. All of it runs on the peer loop, and takes time, network, disks, chance
 * and consensus from {@link io.ramjet.cluster.Surroundings}. After RAMCloud's coordinator and fast crash recovery.
 */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.cluster;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
