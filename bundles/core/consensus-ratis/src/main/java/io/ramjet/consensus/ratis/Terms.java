package io.ramjet.consensus.ratis;

import java.io.DataInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;

/** A term on the wire. */
final class Terms {
    private Terms() {}

    static ByteString encode(long term) {
        return ByteString.copyFrom(ByteBuffer.allocate(Long.BYTES).putLong(0, term));
    }

    /** Reads the term at the start of a message. */
    static long decode(ByteString message) throws IOException {
        return new DataInputStream(message.newInput()).readLong();
    }
}
