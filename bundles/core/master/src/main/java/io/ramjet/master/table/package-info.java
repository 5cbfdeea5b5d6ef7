/** The tables that a master holds: their engines, their per-slot state, their locks and their versions. */
@NullMarked
package io.ramjet.master.table;

import org.jspecify.annotations.NullMarked;
