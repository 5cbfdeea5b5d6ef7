/**
 * Bindings to libibverbs and librdmacm, with no C at run time. Nothing loads before the first {@link EventChannel}
 * opens. An object belongs to one thread at a time unless it says otherwise, and is closed before its makers.
 */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.verbs;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
