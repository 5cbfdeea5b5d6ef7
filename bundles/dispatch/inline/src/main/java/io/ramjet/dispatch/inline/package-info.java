/**
 * The dispatch that hands nothing over: a batch runs on the loop that received it. Background work shares one thread,
 * which is parked while no slice is due.
 */
@NullMarked
package io.ramjet.dispatch.inline;

import org.jspecify.annotations.NullMarked;
