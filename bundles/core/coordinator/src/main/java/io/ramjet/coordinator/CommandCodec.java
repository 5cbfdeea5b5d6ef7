package io.ramjet.coordinator;

import static io.ramjet.coordinator.Envelope.readDurability;
import static io.ramjet.coordinator.Envelope.readText;
import static io.ramjet.coordinator.Envelope.writeText;

import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;

/**
 * A command as the consensus log stores it: an {@link Envelope} with magic {@code RJCC}, whose body is a one-byte tag
 * and then the record's components in order. Tags are never reused.
 */
public final class CommandCodec {
    private static final int MAGIC = 0x524a4343;
    private static final int FORMAT = 1;

    private static final int FOUND = 1;
    private static final int ENLIST = 2;
    private static final int NOTE_JOURNAL = 3;
    private static final int GRANT_VERSIONS = 4;
    private static final int CREATE_TABLE = 5;
    private static final int DROP_TABLE = 6;
    private static final int FLUSH_TABLES = 7;
    private static final int SWAP_TABLES = 8;
    private static final int SET_DURABILITY = 9;

    private CommandCodec() {}

    public static byte[] encode(Command command) {
        return Envelope.seal(MAGIC, FORMAT, command, CommandCodec::write);
    }

    /** Reads a command. An exception's message is a clause, such as "is damaged", that can follow a file's name. */
    public static Command decode(byte[] bytes) throws IOException {
        return Envelope.open(MAGIC, FORMAT, bytes, CommandCodec::read);
    }

    private static void write(DataOutputStream out, Command command) throws IOException {
        switch (command) {
            case Command.Found found -> {
                out.writeByte(FOUND);
                out.writeLong(found.clusterId());
                out.writeLong(found.hashSeed());
            }
            case Command.Enlist enlist -> {
                out.writeByte(ENLIST);
                writeText(out, enlist.node());
            }
            case Command.NoteJournal note -> {
                out.writeByte(NOTE_JOURNAL);
                writeText(out, note.node());
                out.writeLong(note.journalId());
            }
            case Command.GrantVersions grant -> {
                out.writeByte(GRANT_VERSIONS);
                out.writeLong(grant.count());
            }
            case Command.CreateTable create -> {
                out.writeByte(CREATE_TABLE);
                writeText(out, create.name());
                writeText(out, create.engine());
                writeText(out, create.durability().label());
                writeText(out, create.owner());
            }
            case Command.DropTable drop -> {
                out.writeByte(DROP_TABLE);
                writeText(out, drop.name());
            }
            case Command.FlushTables flush -> {
                out.writeByte(FLUSH_TABLES);
                Envelope.writeList(out, flush.names(), Envelope::writeText);
            }
            case Command.SwapTables swap -> {
                out.writeByte(SWAP_TABLES);
                writeText(out, swap.first());
                writeText(out, swap.second());
            }
            case Command.SetDurability set -> {
                out.writeByte(SET_DURABILITY);
                out.writeLong(set.tableId());
                writeText(out, set.durability().label());
            }
        }
    }

    private static Command read(DataInputStream in) throws IOException {
        int tag = in.readUnsignedByte();
        return switch (tag) {
            case FOUND -> new Command.Found(in.readLong(), in.readLong());
            case ENLIST -> new Command.Enlist(readText(in));
            case NOTE_JOURNAL -> new Command.NoteJournal(readText(in), in.readLong());
            case GRANT_VERSIONS -> new Command.GrantVersions(in.readLong());
            case CREATE_TABLE -> new Command.CreateTable(readText(in), readText(in), readDurability(in), readText(in));
            case DROP_TABLE -> new Command.DropTable(readText(in));
            case FLUSH_TABLES -> new Command.FlushTables(Envelope.readList(in, Envelope::readText));
            case SWAP_TABLES -> new Command.SwapTables(readText(in), readText(in));
            case SET_DURABILITY -> new Command.SetDurability(in.readLong(), readDurability(in));
            default -> throw new IOException("holds command " + tag + ", which only a newer Ramjet knows");
        };
    }
}
