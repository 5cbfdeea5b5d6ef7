/** Connections over InfiniBand verbs. */
@NullMarked
package io.ramjet.transport.infiniband;

import org.jspecify.annotations.NullMarked;
