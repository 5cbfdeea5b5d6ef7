package io.ramjet.transport.shm;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.ramjet.memory.Checksum;
import io.ramjet.memory.Memory;
import io.ramjet.spi.transport.Locator;
import io.ramjet.testkit.transport.Endpoint;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** Each fault is counted and costs one connection, while another goes on. */
@EnabledOnOs(OS.LINUX)
class BadPeerTest extends ShmFixture {
    private Pair bystander;

    @BeforeEach
    void startWithOneConnection() throws Exception {
        start(0, 3);
        bystander = connect();
    }

    @AfterEach
    void theOtherConnectionStillWorks() {
        awaitCount("buffers_in_use", 1);
        bystander.assertWorks();
    }

    @Test
    void aCorruptRingClosesItsConnectionAndDeliversNothing() throws Exception {
        try (SealedFile file = Rings.newFile();
                Rings rings = Rings.ofCaller(file, new Checksum());
                UnixSocket socket = greet(Greeting.of(1).toBytes(), file)) {
            Endpoint victim = nextAccepted();
            victim.tell(connection -> connection.setReceiving(false));
            long payload = rings.payload();
            rings.commit(payload, 100);
            Memory.putByte(payload + 50, (byte) 1);
            socket.ring();
            victim.tell(connection -> connection.setReceiving(true));

            victim.awaitClose();
            assertThat(victim.receivedBytes()).isZero();
            awaitCount("dropped_corrupt_rings", 1);
        }
    }

    @Test
    void aCorruptPositionClosesTheConnectionOfItsWriter() throws Exception {
        try (SealedFile file = Rings.newFile();
                Rings rings = Rings.ofCaller(file, new Checksum());
                UnixSocket _ = greet(Greeting.of(1).toBytes(), file)) {
            Endpoint victim = nextAccepted();
            Memory.putLong(rings.payload() - 8 - Rings.FIRST_RING + Rings.CALLER_WORDS + Rings.READ, -1);
            victim.send(new byte[2 * Rings.RING_BYTES]);

            victim.awaitClose();
            assertThat(victim.faults()).isEmpty();
            awaitCount("dropped_corrupt_rings", 1);
        }
    }

    @Test
    void theFileIsItsUsersAloneAndCannotBeCutShort() throws Exception {
        try (SealedFile file = Rings.newFile()) {
            Path path = Path.of("/proc/self/fd/" + file.descriptor());
            assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(path)))
                    .isEqualTo("rw-------");
            try (FileChannel channel = FileChannel.open(path, WRITE)) {
                assertThatThrownBy(() -> channel.truncate(0)).isInstanceOf(IOException.class);
            }
            assertThat(Files.size(path)).isEqualTo(Rings.FILE_BYTES);
        }
    }

    @Test
    void aFileThatCouldShrinkOrIsShortOrBlankOrAbsentIsRefused(@TempDir Path folder) throws Exception {
        Path plain = Files.write(folder.resolve("rings"), new byte[Rings.FILE_BYTES]);
        try (SealedFile unsealed = SealedFile.open(plain.toString());
                SealedFile small = SealedFile.create("small", Rings.FIRST_RING);
                SealedFile blank = Rings.newFile()) {
            for (SealedFile file : new SealedFile[] {unsealed, small, blank, null}) {
                assertThat(verdict(Greeting.of(1).toBytes(), file)).isEqualTo(Greeting.BAD_FILE);
            }
        }
        awaitCount("dropped_bad_files", 4);
    }

    @Test
    void whatIsNoGreetingOfThisVersionIsDropped() throws Exception {
        for (byte[] bytes :
                List.of("GET / HTTP/1.1\r\n".getBytes(US_ASCII), new byte[1], new Greeting(2, 1).toBytes())) {
            assertThat(verdict(bytes, null)).isEqualTo(Greeting.OTHER_VERSION);
        }
        awaitCount("dropped_greetings", 3);
    }

    @Test
    void silentCallersCountTowardTheLimitWhichIsNamed() throws Exception {
        try (UnixSocket _ = dial();
                UnixSocket _ = dial()) {
            assertThatThrownBy(this::connect).hasMessageContaining("shm.connections.max");
            awaitCount("dropped_over_limit", 1);
        }
    }

    @Test
    void aListenerThatNeverAnswersTimesOut() throws Exception {
        try (UnixSocket _ = UnixSocket.listen(Places.name(InetAddress.getByName("127.0.0.2"), place.port()))) {
            Locator mute = new Locator("shm", "127.0.0.2", place.port());
            assertThatThrownBy(caller.connect(mute, Duration.ofMillis(20), Endpoint::new)::join)
                    .hasMessageContaining("no greeting came in 20 ms");
            assertThat(caller.statistics()).containsEntry("buffers_in_use", 1L);
        }
    }

    @Test
    void aCallerWithNoRoomForRingsIsToldTheMend() throws Exception {
        assertThat(visit(List.of("sh", "-c", "ulimit -f 128; exec \"$@\"", "sh")))
                .contains("no room for 516 KiB of rings", "ulimit", "dropped_no_memory=1", "buffers_in_use=0");
    }

    @Test
    void anotherUserIsRefusedByBothSides() throws Exception {
        assumeTrue(
                UnixSocket.Credentials.ownUser() == 0 || "true".equals(System.getenv("CI")),
                "only root can start a process of another user");
        // The capability lets it read the class path.
        List<String> asNobody =
                List.of("setpriv", "--reuid=65534", "--inh-caps=+dac_override", "--ambient-caps=+dac_override");
        assertThat(visit(asNobody)).contains("it belongs to user 0, and this process to user 65534");
        awaitCount("dropped_other_users", 1);
    }

    private UnixSocket dial() throws IOException {
        return UnixSocket.connect(Places.candidates(place).getFirst());
    }

    private UnixSocket greet(byte[] greeting, SealedFile file) throws IOException {
        UnixSocket socket = dial();
        socket.send(greeting, file);
        return socket;
    }

    private int verdict(byte[] greeting, SealedFile file) throws IOException {
        try (UnixSocket socket = greet(greeting, file)) {
            AtomicReference<UnixSocket.Parcel> answer = new AtomicReference<>();
            eventually(() -> {
                answer.set(socket.receive(Greeting.BYTES));
                assertThat(answer.get()).isNotNull();
            });
            return Greeting.parse(answer.get().bytes()).value();
        }
    }
}
