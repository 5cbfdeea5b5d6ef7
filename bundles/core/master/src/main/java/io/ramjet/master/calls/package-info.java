/**
 * Exactly-once calls, after RIFL: each call's result is journalled with its change, and kept until its client
 * acknowledges it or loses its lease.
 */
@NullMarked
package io.ramjet.master.calls;

import org.jspecify.annotations.NullMarked;
