/**
 * Calls between nodes, on a transport of their own with one loop, so that they never queue behind clients. All that
 * uses them runs on that loop and never blocks, which also lets the simulator run it.
 */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.peer;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
