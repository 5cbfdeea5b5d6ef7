/** Suggestions for misspelt names, which the launcher and the node share. It has no threads. */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.spelling;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
