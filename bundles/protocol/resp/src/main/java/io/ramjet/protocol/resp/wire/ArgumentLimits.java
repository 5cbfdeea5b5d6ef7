package io.ramjet.protocol.resp.wire;

import org.jspecify.annotations.Nullable;

/** Judges an argument by its length header, before its bytes arrive. */
@FunctionalInterface
public interface ArgumentLimits {
    /**
     * Asked about arguments that are longer than a key may be. The name is the command's, and is empty for index 0.
     *
     * @return why the argument is refused, or null
     */
    @Nullable
    String refusal(long nameAddress, int nameLength, int index, long length);
}
