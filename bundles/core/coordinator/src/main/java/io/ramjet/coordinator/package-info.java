/**
 * The coordinator: a deterministic state machine over members, tables and tablets, replicated by a consensus
 * bundle. It has no threads of its own and is never on the data path. After RAMCloud's coordinator.
 */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.coordinator;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
