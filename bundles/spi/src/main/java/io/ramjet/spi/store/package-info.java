/** The master as protocols and services see it: tables, operations, per-slot state and the commit stream. */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.spi.store;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
