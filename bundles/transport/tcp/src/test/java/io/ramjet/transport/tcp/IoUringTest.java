package io.ramjet.transport.tcp;

class IoUringTest extends TcpContract {
    IoUringTest() {
        super("io_uring");
    }

    @Override
    String excuse() {
        return Kernel.whyNoIoUring();
    }
}
