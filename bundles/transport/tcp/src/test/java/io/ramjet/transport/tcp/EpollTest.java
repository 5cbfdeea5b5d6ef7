package io.ramjet.transport.tcp;

class EpollTest extends TcpContract {
    EpollTest() {
        super("epoll");
    }

    @Override
    String excuse() {
        return Kernel.whyNoEpoll();
    }
}
