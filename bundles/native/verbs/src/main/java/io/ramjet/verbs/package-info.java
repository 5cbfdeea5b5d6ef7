/** Bindings to libibverbs and librdmacm, with no C at run time. */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.verbs;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
