/**
 * The dispatch of RAMCloud. The thread that polls the network runs no request. It hands each batch to a worker that is
 * idle, so a slow request holds up nothing while any worker is free. Background work has a thread of its own.
 */
@NullMarked
package io.ramjet.dispatch.workers;

import org.jspecify.annotations.NullMarked;
