package io.ramjet.frontend;

import io.ramjet.spi.protocol.Protocol;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Receiver;

/** The receiver of a connection that gets one error and no session. */
enum TurnedAway implements Receiver {
    INSTANCE;

    static Receiver with(Connection connection, Protocol protocol, Protocol.Farewell reason, String message) {
        try (Replies farewell = new Replies()) {
            protocol.farewell(reason, message, farewell);
            connection.send(farewell.address(), farewell.size());
        }
        connection.close();
        return INSTANCE;
    }

    @Override
    public void onReceive(long address, int length) {}

    @Override
    public void onWritable() {}

    @Override
    public void onEndOfInput() {}

    @Override
    public void onClose() {}
}
