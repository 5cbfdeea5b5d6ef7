/** Algorithms over keys and values whose results must equal Redis's. They know nothing of the store. */
@NullMarked
package io.ramjet.protocol.resp.value;

import org.jspecify.annotations.NullMarked;
