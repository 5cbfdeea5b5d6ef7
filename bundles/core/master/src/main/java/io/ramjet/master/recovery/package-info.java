/**
 * Reads a stored journal back into the engines, before the master serves. One thread reads and checks the next
 * segment while several replay the one before, each for its own share of the slots.
 */
@NullMarked
package io.ramjet.master.recovery;

import org.jspecify.annotations.NullMarked;
