/** The behaviour that every transport must show. A transport's tests extend {@link TransportContract}. */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.testkit.transport;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
