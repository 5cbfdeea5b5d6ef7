package io.ramjet.consensus.ratis;

import java.io.IOException;
import java.util.function.Supplier;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.jspecify.annotations.Nullable;

/** One thread's connection to another replica, which is opened again after a failure. */
final class Link implements AutoCloseable {
    /** The pause after a call has failed. */
    static final long RETRY_MS = 50;

    private final Dialer dialer;
    private final Supplier<RaftPeer> peer;
    private @Nullable Connection connection;

    Link(Dialer dialer, Supplier<RaftPeer> peer) {
        this.dialer = dialer;
        this.peer = peer;
    }

    ByteString ask(Call call, ByteString body) throws IOException {
        try {
            if (connection == null) {
                connection = dialer.open(peer.get());
            }
            return connection.ask(call, body);
        } catch (IOException e) {
            close();
            throw e;
        }
    }

    @Override
    public void close() {
        if (connection != null) {
            connection.close();
            connection = null;
        }
    }
}
