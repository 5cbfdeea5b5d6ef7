/** The dispatches under Minos's workload: their policies on simulated workers, and a load for a real node. */
@NullMarked
package io.ramjet.bench.dispatch;

import org.jspecify.annotations.NullMarked;
