/**
 * The way of a request through the master, on the caller's thread. A write, under its slots' locks, is admitted by
 * the journal, applied by the engine (the last step that can refuse it), journalled, and published by unlocking.
 */
@NullMarked
package io.ramjet.master.session;

import org.jspecify.annotations.NullMarked;
