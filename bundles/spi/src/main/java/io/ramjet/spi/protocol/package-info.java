/** Protocols turn a wire format into operations. Buffering, back-pressure and durability are the node's. */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.spi.protocol;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
