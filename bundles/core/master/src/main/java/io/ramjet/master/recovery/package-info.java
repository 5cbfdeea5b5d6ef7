/**
 * Reads a journal back into the engines. When the only member restarts, one thread reads and checks the next segment
 * while several replay the one before, each for its own part of the slots.
 */
@NullMarked
package io.ramjet.master.recovery;

import org.jspecify.annotations.NullMarked;
