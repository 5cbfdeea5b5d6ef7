/** Transports carry bytes in order, with back-pressure. They do not know what the bytes mean. */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.spi.transport;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
