/** Reliable, ordered messages over any driver of packets. */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.datagram;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
