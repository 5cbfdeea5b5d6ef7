/** The behaviour that every dispatch must show. A dispatch's tests extend {@link DispatchContract}. */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.testkit.dispatch;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
