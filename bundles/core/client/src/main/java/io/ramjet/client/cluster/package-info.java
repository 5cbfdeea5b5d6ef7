/** A cluster's client without threads of its own. */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.client.cluster;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
