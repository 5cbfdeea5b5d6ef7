/** Engines keep records. They know nothing of the network, the journal or the time. */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.spi.engine;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
