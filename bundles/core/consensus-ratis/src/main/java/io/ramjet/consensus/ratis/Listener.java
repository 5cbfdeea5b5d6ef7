package io.ramjet.consensus.ratis;

import io.ramjet.coordinator.DurableFiles;
import io.ramjet.spi.transport.Locator;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.ServerSocketChannel;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The replica's port, with a thread for each connection. It outlives a restart of Ratis. */
final class Listener implements AutoCloseable {
    static final int MAX_CONNECTIONS = 32;

    private static final Logger LOG = LoggerFactory.getLogger(Listener.class);
    private static final long IDLE_MS = 10_000;

    private final ServerSocketChannel socket;
    private final InetSocketAddress address;
    private final Deadlines deadlines;
    private final Set<Connection> connections = ConcurrentHashMap.newKeySet();
    private @Nullable Thread acceptor;

    private Listener(ServerSocketChannel socket, Deadlines deadlines) throws IOException {
        this.socket = socket;
        this.address = (InetSocketAddress) socket.getLocalAddress();
        this.deadlines = deadlines;
    }

    static Listener bind(Locator address, Deadlines deadlines) throws IOException {
        ServerSocketChannel socket = ServerSocketChannel.open();
        try {
            socket.bind(new InetSocketAddress(InetAddress.getByName(address.host()), address.port()));
            return new Listener(socket, deadlines);
        } catch (IOException e) {
            socket.close();
            throw new IOException(
                    "the coordinator cannot listen on " + address.address() + " (" + DurableFiles.reason(e)
                            + "); set consensus.port to a free port",
                    e);
        }
    }

    InetSocketAddress address() {
        return address;
    }

    synchronized void start(Answers answers) {
        acceptor = Threads.unstarted("consensus-listener", () -> accept(answers));
        acceptor.start();
    }

    private void accept(Answers answers) {
        while (socket.isOpen()) {
            try {
                Connection connection = new Connection(socket.accept(), deadlines);
                if (connections.size() < MAX_CONNECTIONS) {
                    connections.add(connection);
                    Threads.unstarted("consensus-answers", () -> serve(connection, answers))
                            .start();
                } else {
                    connection.close();
                }
            } catch (ClosedChannelException e) {
                return;
            } catch (IOException e) {
                // Most likely the process is out of descriptors for now.
                LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(Link.RETRY_MS));
            }
        }
    }

    private void serve(Connection connection, Answers answers) {
        String caller = null;
        try (connection) {
            Hello hello =
                    Hello.decode(connection.awaitQuestion(Call.HELLO.timeoutMs).body());
            Optional<String> objection = answers.greet(hello, connection.remoteHost());
            if (objection.isPresent()) {
                connection.refuse(objection.get());
                return;
            }
            connection.answer(ByteString.EMPTY);
            caller = hello.from();
            while (socket.isOpen()) {
                answer(connection, connection.awaitQuestion(IDLE_MS), answers);
            }
        } catch (IOException e) {
            LOG.trace("A connection to the coordinator's replica has ended", e);
        } finally {
            connections.remove(connection);
        }
        if (caller != null && socket.isOpen()) {
            answers.noteHangUp(caller);
        }
    }

    private static void answer(Connection connection, Connection.Question question, Answers answers)
            throws IOException {
        ByteString answer;
        try {
            answer = answers.answer(question.call(), question.body());
        } catch (IOException | RuntimeException e) {
            connection.refuse(DurableFiles.reason(e));
            return;
        }
        connection.answer(answer);
    }

    /** Returns when the port is free. */
    @Override
    public synchronized void close() {
        try {
            socket.close();
            if (acceptor != null) {
                acceptor.join();
            }
        } catch (IOException e) {
            LOG.warn("The coordinator's port did not close cleanly ({})", DurableFiles.reason(e));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        connections.forEach(Connection::close);
    }
}
