/** Replication keeps copies of a master's journal segments. It knows neither their contents nor the engine. */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.spi.replication;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
