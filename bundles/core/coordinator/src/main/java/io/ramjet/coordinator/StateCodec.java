package io.ramjet.coordinator;

import static io.ramjet.coordinator.Envelope.readDurability;
import static io.ramjet.coordinator.Envelope.readList;
import static io.ramjet.coordinator.Envelope.readText;
import static io.ramjet.coordinator.Envelope.writeList;
import static io.ramjet.coordinator.Envelope.writeText;

import io.ramjet.coordinator.ClusterState.Member;
import io.ramjet.coordinator.ClusterState.TableEntry;
import io.ramjet.coordinator.ClusterState.Tablet;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;

/**
 * A snapshot of the state: an {@link Envelope} with magic {@code RJCS} around this body.
 *
 * <pre>
 * body    clusterId:8  hashSeed:8  nextTableId:8  versionFloor:8  list of member  list of table
 * member  name  incarnation:8  journalId:8
 * table   id:8  name  engine  durability  list of tablet
 * tablet  firstSlot:4  lastSlot:4  owner  epoch:8
 * </pre>
 */
public final class StateCodec {
    private static final int MAGIC = 0x524a4353;
    private static final int FORMAT = 1;

    private StateCodec() {}

    public static byte[] encode(ClusterState state) {
        return Envelope.seal(MAGIC, FORMAT, state, StateCodec::write);
    }

    /** Reads a snapshot. An exception's message is a clause, such as "is damaged", that can follow a file's name. */
    public static ClusterState decode(byte[] bytes) throws IOException {
        return Envelope.open(MAGIC, FORMAT, bytes, StateCodec::read);
    }

    private static void write(DataOutputStream out, ClusterState state) throws IOException {
        out.writeLong(state.clusterId());
        out.writeLong(state.hashSeed());
        out.writeLong(state.nextTableId());
        out.writeLong(state.versionFloor());
        writeList(out, state.members(), StateCodec::writeMember);
        writeList(out, state.tables(), StateCodec::writeTable);
    }

    private static ClusterState read(DataInputStream in) throws IOException {
        return new ClusterState(
                in.readLong(),
                in.readLong(),
                in.readLong(),
                in.readLong(),
                readList(in, StateCodec::readMember),
                readList(in, StateCodec::readTable));
    }

    private static void writeMember(DataOutputStream out, Member member) throws IOException {
        writeText(out, member.name());
        out.writeLong(member.incarnation());
        out.writeLong(member.journalId());
    }

    private static Member readMember(DataInputStream in) throws IOException {
        return new Member(readText(in), in.readLong(), in.readLong());
    }

    private static void writeTable(DataOutputStream out, TableEntry table) throws IOException {
        out.writeLong(table.id());
        writeText(out, table.name());
        writeText(out, table.engine());
        writeText(out, table.durability().label());
        writeList(out, table.tablets(), StateCodec::writeTablet);
    }

    private static TableEntry readTable(DataInputStream in) throws IOException {
        return new TableEntry(
                in.readLong(), readText(in), readText(in), readDurability(in), readList(in, StateCodec::readTablet));
    }

    private static void writeTablet(DataOutputStream out, Tablet tablet) throws IOException {
        out.writeInt(tablet.firstSlot());
        out.writeInt(tablet.lastSlot());
        writeText(out, tablet.owner());
        out.writeLong(tablet.epoch());
    }

    private static Tablet readTablet(DataInputStream in) throws IOException {
        return new Tablet(in.readInt(), in.readInt(), readText(in), in.readLong());
    }
}
