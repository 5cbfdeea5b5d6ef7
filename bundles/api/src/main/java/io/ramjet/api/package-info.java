/** What applications compile against: the client, its tables and its errors. */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.api;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
