package io.ramjet.consensus.ratis;

import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;

/**
 * Who calls whom. Texts are as {@link DataOutputStream#writeUTF} has them.
 *
 * <pre>
 * clusterId:8  from  to  host  port:4
 * </pre>
 *
 * @param clusterId zero while the caller does not know it
 * @param host where the caller listens, or empty if that is on all its addresses
 */
record Hello(long clusterId, String from, String to, String host, int port) {
    static final int MAX_BYTES = 4096;

    static Hello decode(ByteString bytes) throws IOException {
        DataInputStream in = new DataInputStream(bytes.newInput());
        return new Hello(in.readLong(), in.readUTF(), in.readUTF(), in.readUTF(), in.readInt());
    }

    ByteString encode() throws IOException {
        ByteString.Output bytes = ByteString.newOutput();
        DataOutputStream out = new DataOutputStream(bytes);
        out.writeLong(clusterId);
        out.writeUTF(from);
        out.writeUTF(to);
        out.writeUTF(host);
        out.writeInt(port);
        return bytes.toByteString();
    }
}
