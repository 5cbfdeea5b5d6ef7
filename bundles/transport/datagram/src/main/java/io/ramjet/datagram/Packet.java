package io.ramjet.datagram;

import io.ramjet.memory.Memory;

/**
 * Reads and writes a packet's header. Numbers are little-endian.
 *
 * <pre>
 *  0  magic "RJD"       3  version          4  kind, and the ANSWER bit     5  lane      6  length, 2 bytes
 *  8  to: the receiver's id of the connection; 0 in OPEN
 * 16  from: the sender's id of it; 0 in the RESET that refuses an OPEN
 * 24  offset: of the payload in the stream; of the next new byte in ACK; the address that was called in OPEN
 * 32  acked: the sender has every byte of the other direction below this offset
 * 40  window: how far past acked the receiver may send; the largest packet in OPEN and ACCEPT; the reason in RESET
 * 44  backlog: how many bytes wait behind this packet
 * 48  number: grows with each packet that the sender sends, repeats too
 * 52  echo: the highest number that the sender has seen
 * 56  payload: bytes of the stream in DATA; in ACK, runs that came early, each a start and an end past acked, 4 + 4
 * </pre>
 *
 * Every version keeps this much: the first 24 bytes, the numbers of OPEN and RESET, and the place of RESET's reason.
 */
final class Packet {
    static final int HEADER_BYTES = 56;
    static final int RUN_BYTES = 8;
    static final int VERSION = 1;

    static final int OPEN = 1;
    static final int ACCEPT = 2;
    static final int RESET = 3;
    static final int DATA = 4;
    static final int ACK = 5;
    /** The end of the stream. It takes up one offset, so that it is acknowledged and repeated as a byte is. */
    static final int END = 6;

    /** Asks for an acknowledgement without delay. */
    static final int ANSWER = 0x80;

    private static final int MAGIC = 'R' | 'J' << 8 | 'D' << 16;
    private static final int VERSION_AT = 3;
    private static final int KIND = 4;
    private static final int LENGTH = 6;
    private static final int TO = 8;
    private static final int FROM = 16;
    private static final int OFFSET = 24;
    private static final int ACKED = 32;
    private static final int WINDOW = 40;
    private static final int BACKLOG = 44;
    private static final int NUMBER = 48;
    private static final int ECHO = 52;

    private Packet() {}

    static void putStart(long packet, int kind, int lane, int length, long to, long from) {
        Memory.putInt(packet, MAGIC | VERSION << 24);
        Memory.putInt(packet + KIND, kind | lane << 8 | length << 16);
        Memory.putLong(packet + TO, to);
        Memory.putLong(packet + FROM, from);
    }

    static void putSending(long packet, long offset, int backlog, int number) {
        Memory.putLong(packet + OFFSET, offset);
        Memory.putInt(packet + BACKLOG, backlog);
        Memory.putInt(packet + NUMBER, number);
    }

    static void putReceiving(long packet, long acked, int window, int echo) {
        Memory.putLong(packet + ACKED, acked);
        Memory.putInt(packet + WINDOW, window);
        Memory.putInt(packet + ECHO, echo);
    }

    static void putRun(long packet, int index, int start, int end) {
        Memory.putInt(run(packet, index), start);
        Memory.putInt(run(packet, index) + Integer.BYTES, end);
    }

    static boolean hasMagic(long packet) {
        return (Memory.getInt(packet) & 0xffffff) == MAGIC;
    }

    /** Whether the header agrees with the length that came, and that length with the kind. */
    static boolean isWellFormed(long packet, int length) {
        int payload = length - HEADER_BYTES;
        return Short.toUnsignedInt(Memory.getShort(packet + LENGTH)) == length
                && switch (kind(packet)) {
                    case DATA -> payload > 0;
                    case ACK -> payload % RUN_BYTES == 0 && payload <= Runs.MAX * RUN_BYTES;
                    case OPEN, ACCEPT -> payload == 0 && window(packet) >= PacketNetwork.MIN_PACKET_BYTES;
                    case RESET, END -> payload == 0;
                    default -> false;
                };
    }

    static int version(long packet) {
        return Byte.toUnsignedInt(Memory.getByte(packet + VERSION_AT));
    }

    static int kind(long packet) {
        return Memory.getByte(packet + KIND) & (ANSWER - 1);
    }

    static boolean wantsAnswer(long packet) {
        return (Memory.getByte(packet + KIND) & ANSWER) != 0;
    }

    static int lane(long packet) {
        return Byte.toUnsignedInt(Memory.getByte(packet + PacketDriver.LANE_OFFSET));
    }

    static long to(long packet) {
        return Memory.getLong(packet + TO);
    }

    static long from(long packet) {
        return Memory.getLong(packet + FROM);
    }

    static long offset(long packet) {
        return Memory.getLong(packet + OFFSET);
    }

    static long acked(long packet) {
        return Memory.getLong(packet + ACKED);
    }

    static int window(long packet) {
        return Memory.getInt(packet + WINDOW);
    }

    static int backlog(long packet) {
        return Memory.getInt(packet + BACKLOG);
    }

    static int number(long packet) {
        return Memory.getInt(packet + NUMBER);
    }

    static int echo(long packet) {
        return Memory.getInt(packet + ECHO);
    }

    static long runStart(long packet, int index) {
        return acked(packet) + Memory.getInt(run(packet, index));
    }

    static long runEnd(long packet, int index) {
        return acked(packet) + Memory.getInt(run(packet, index) + Integer.BYTES);
    }

    private static long run(long packet, int index) {
        return packet + HEADER_BYTES + (long) index * RUN_BYTES;
    }
}
