package io.ramjet.coordinator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.api.Durability;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;

class CodecTest {
    private static final List<Command> COMMANDS = List.of(
            new Command.Found(-7, 11),
            new Command.Enlist("n"),
            new Command.NoteJournal("n", 5),
            new Command.GrantVersions(1L << 40),
            new Command.CreateTable("a", "log", Durability.BUFFERED, "n"),
            new Command.CreateTable("b", "log", Durability.SYNC, "n"),
            new Command.CreateTable("c", "log", Durability.SYNC, "n"),
            new Command.DropTable("c"),
            new Command.FlushTables(List.of("a", "b")),
            new Command.SwapTables("a", "b"),
            new Command.SetDurability(5, Durability.NONE));

    @Test
    void everyKindOfCommandComesBack() throws IOException {
        assertThat(COMMANDS.stream().<Class<?>>map(Object::getClass)).contains(Command.class.getPermittedSubclasses());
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
        assertThatThrownBy(() -> CommandCodec.decode(Envelope.seal(0x524a4343, 2, "x", Envelope::writeText)))
                .hasMessageContaining("format 2");
        assertThatThrownBy(() -> CommandCodec.decode(Envelope.seal(0x524a4343, 1, 99, (out, tag) -> out.write(tag))))
                .hasMessageContaining("newer Ramjet");
    }

    private static ClusterState state() {
        ClusterState state = ClusterState.EMPTY;
        for (Command command : COMMANDS) {
            state = Transitions.apply(state, command);
        }
        return state;
    }
}
