/** Dispatch picks the thread that runs a batch or a slice of background work. */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.spi.dispatch;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
