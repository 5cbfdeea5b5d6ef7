package io.ramjet.testkit.transport;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ramjet.memory.Bounds;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Locator;
import io.ramjet.spi.transport.Receiver;
import io.ramjet.spi.transport.Transport;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.reflect.Constructor;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A JVM that sends back what it gets, for a test to kill. It ends by itself when its parent does. */
final class EchoProcess implements AutoCloseable {
    private static final String READY = "echo on port ";

    private final Process process;
    private final Locator locator;

    EchoProcess(TransportContract contract, Locator place) throws IOException {
        List<String> command = new ArrayList<>(contract.echoWrapper());
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "--enable-native-access=ALL-UNNAMED"));
        command.addAll(List.of("--sun-misc-unsafe-memory-access=allow", "-Dramjet.memory.checked=" + Bounds.CHECKED));
        command.addAll(List.of("-cp", System.getProperty("java.class.path"), EchoProcess.class.getName()));
        command.addAll(List.of(contract.getClass().getName(), place.scheme(), place.host(), "" + place.port()));
        process = new ProcessBuilder(command).redirectErrorStream(true).start();
        locator = new Locator(place.scheme(), place.host(), awaitPort(process.inputReader(UTF_8)));
    }

    public static void main(String[] arguments) throws IOException, ReflectiveOperationException {
        Constructor<?> constructor = Class.forName(arguments[0]).getDeclaredConstructor();
        constructor.setAccessible(true);
        Transport transport =
                ((TransportContract) constructor.newInstance()).echoProvider().start(1);
        Locator place = new Locator(arguments[1], arguments[2], Integer.parseInt(arguments[3]));
        System.out.println(READY + transport.listen(place, Echo::new).locator().port());
        System.in.transferTo(OutputStream.nullOutputStream());
        System.exit(0);
    }

    Locator locator() {
        return locator;
    }

    /** Sends SIGKILL, and returns when the process has gone. */
    void kill() {
        process.destroyForcibly().onExit().join();
    }

    @Override
    public void close() {
        kill();
    }

    private static int awaitPort(BufferedReader output) throws IOException {
        StringBuilder before = new StringBuilder();
        for (String line = output.readLine(); line != null; line = output.readLine()) {
            if (line.startsWith(READY)) {
                return Integer.parseInt(line.substring(READY.length()));
            }
            before.append('\n').append(line);
        }
        throw new IOException("the echo process did not start:" + before);
    }

    private record Echo(Connection connection) implements Receiver {
        @Override
        public void onReceive(long address, int length) {
            connection.send(address, length);
            connection.setReceiving(connection.isWritable());
        }

        @Override
        public void onWritable() {
            connection.setReceiving(true);
        }

        @Override
        public void onEndOfInput() {
            connection.close();
        }

        @Override
        public void onClose() {}
    }
}
