/** The journal's bytes: masters write them, and backups check and partition them. It has no threads. */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.format;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
