package io.ramjet.coordinator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.api.Durability;
import io.ramjet.spi.replication.Share;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class CodecTest {
    private static final List<Command> COMMANDS = List.of(
            new Command.Found(-7, 11),
            MembersTest.enlist("n", 0, 5),
            new Command.RaiseHead(5, 3),
            new Command.GrantVersions(1L << 40),
            new Command.CreateTable("a", "log", Durability.BUFFERED),
            new Command.CreateTable("b", "log", Durability.SYNC),
            new Command.CreateTable("c", "log", Durability.SYNC),
            new Command.DropTable("c"),
            new Command.FlushTables(List.of("b")),
            new Command.SwapTables("a", "b"),
            new Command.SetDurability(1, 5, Durability.NONE),
            MembersTest.enlist("m", 0, 6),
            new Command.DeclareDown(5),
            new Command.NextAttempt(5),
            new Command.Recovered(
                    5,
                    1,
                    List.of(
                            new Command.Grant(6, new Share(1, 0, 16_383, 9)),
                            new Command.Grant(6, new Share(4, 0, 16_383, 9)))),
            new Command.OpenClient(),
            new Command.OpenClient(),
            new Command.CloseClients(List.of(1L)),
            MembersTest.enlist("o", 0, 7),
            new Command.Settle(List.of(6L)),
            new Command.Choose(Command.Choose.MIGRATION, "fulva"),
            new Command.StartMoves(List.of(order(0), order(10), order(20))),
            new Command.FinishMove(new Move.Name(1, 4), 7, 30),
            new Command.HandOver(new Move.Name(2, 4), 7, 40),
            new Command.AbandonMove(new Move.Name(2, 4), 7, "it is full"),
            new Command.Returned(new Move.Name(2, 4), 6),
            new Command.HandOver(new Move.Name(3, 4), 7, 50),
            new Command.MergeTablets(6, 9),
            MembersTest.enlist("p", 0, 8),
            new Command.Drain("n"),
            new Command.Drain("p"),
            new Command.Drained("p", 8),
            new Command.CreateTable("d", "metradb", Durability.NONE, true, false),
            new Command.StartSwap(5, "mica", false, true),
            new Command.AbandonSwap(0, "it is full"),
            new Command.FinishPhase(0, EngineSwap.Phase.COPYING, 6),
            new Command.SetOneSidedReads("d", false),
            new Command.ChooseSeveral(Command.Choose.MIGRATION, List.of("fulva")),
            new Command.Advertise(5, Map.of("peer_offers", "shm://h:1"), Map.of("transport", "shm")));

    @Test
    void everyKindOfCommandComesBack() throws IOException {
        assertThat(COMMANDS.stream().<Class<?>>map(Object::getClass))
                .containsAll(Stream.of(Command.class, Command.TableChange.class)
                        .flatMap(type -> Stream.of(type.getPermittedSubclasses()))
                        .filter(Class::isRecord)
                        .toList());
        for (Command command : COMMANDS) {
            assertThat(CommandCodec.decode(CommandCodec.encode(command))).isEqualTo(command);
        }
    }

    // Users' data folders hold these bytes, so the file may gain lines, but never lose or change one.
    @Test
    void formatOneStaysReadable() throws IOException {
        List<byte[]> stored = Files.readAllLines(Path.of("src/test/resources/format-1.hex")).stream()
                .map(HexFormat.of()::parseHex)
                .toList();
        for (int i = 0; i < stored.size() - 1; i++) {
            assertThat(CommandCodec.decode(stored.get(i))).isEqualTo(COMMANDS.get(i));
        }
        assertThat(StateCodec.decode(stored.getLast())).isEqualTo(state());
    }

    @Test
    void anyFlippedBitOrLostEndIsNoticed() throws IOException {
        byte[] whole = StateCodec.encode(state());
        assertThat(StateCodec.decode(whole)).isEqualTo(state());
        for (int i = 0; i < whole.length; i++) {
            byte[] flipped = whole.clone();
            flipped[i] ^= (byte) (1 << i % 8);
            byte[] cut = Arrays.copyOf(whole, i);
            assertThatThrownBy(() -> StateCodec.decode(flipped)).hasMessage("is damaged");
            assertThatThrownBy(() -> StateCodec.decode(cut)).hasMessage("is damaged");
        }
    }

    @Test
    void whatANewerReleaseWroteIsRefusedAsNewer() {
        assertThatThrownBy(() -> CommandCodec.decode(Envelope.seal(0x524a4343, 2, Unheard.class, new Unheard("Found"))))
                .hasMessageContaining("format 2");
        assertThatThrownBy(() -> CommandCodec.decode(Envelope.seal(0x524a4343, 1, Unheard.class, new Unheard("Later"))))
                .hasMessageContaining("newer Ramjet");
    }

    private record Unheard(String name) {}

    private static Move.Order order(int firstSlot) {
        return new Move.Order(4, firstSlot, firstSlot + 9, 6, 7, "fulva", true, 1000);
    }

    private static ClusterState state() {
        ClusterState state = ClusterState.EMPTY;
        for (Command command : COMMANDS) {
            state = Transitions.apply(state, command);
        }
        return state;
    }
}
