/**
 * The dispatch of MICA (Lim, Han, Andersen and Kaminsky, NSDI 2014). Each partition of the slots has one worker, which
 * runs every request on its keys. Background work has a thread of its own.
 */
@NullMarked
package io.ramjet.dispatch.partitioned;

import org.jspecify.annotations.NullMarked;
