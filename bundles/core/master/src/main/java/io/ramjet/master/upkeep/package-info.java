/** The master's background work, in slices that the dispatch runs: checkpoints, sweeping, and freeing dead tables. */
@NullMarked
package io.ramjet.master.upkeep;

import org.jspecify.annotations.NullMarked;
