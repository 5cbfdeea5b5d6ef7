/** The bytes of RESP: requests parsed in place, and replies written straight into the send buffer. */
@NullMarked
package io.ramjet.protocol.resp.wire;

import org.jspecify.annotations.NullMarked;
