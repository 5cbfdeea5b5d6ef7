/**
 * What transports that poll have in common with one another and with their users. They run on loops that they are
 * given, and share them with others.
 */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.poll;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
