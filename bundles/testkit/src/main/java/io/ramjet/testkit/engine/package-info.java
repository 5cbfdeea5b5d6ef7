/**
 * The behaviour that every engine must show. An engine's tests extend {@link EngineContract} and {@link
 * EngineLoadContract}, and may use the {@link Rig} for what is their own.
 */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.testkit.engine;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
