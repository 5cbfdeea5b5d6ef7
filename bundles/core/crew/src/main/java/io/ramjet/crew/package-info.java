/**
 * What dispatches share. A {@link Crew} has the worker threads and puts them to sleep, and a dispatch's {@link Policy}
 * has the queues and makes every choice. A policy knows no thread and no clock, so a simulation can run it.
 */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.crew;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
