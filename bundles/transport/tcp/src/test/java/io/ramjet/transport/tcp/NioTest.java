package io.ramjet.transport.tcp;

class NioTest extends TcpContract {
    NioTest() {
        super("nio");
    }

    @Override
    String excuse() {
        return null;
    }
}
