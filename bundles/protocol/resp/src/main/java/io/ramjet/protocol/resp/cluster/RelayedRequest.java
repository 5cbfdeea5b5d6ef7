package io.ramjet.protocol.resp.cluster;

import io.ramjet.memory.Memory;
import io.ramjet.protocol.resp.command.Client;
import io.ramjet.protocol.resp.command.Databases;
import io.ramjet.protocol.resp.wire.Arguments;
import io.ramjet.protocol.resp.wire.FrameScanner;
import io.ramjet.protocol.resp.wire.RequestWindow;
import io.ramjet.protocol.resp.wire.RespError;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;

/**
 * A request on its way to the owner of its slot, with the connection's state that it needs. The reply is plain RESP.
 *
 * <pre>
 * format:u8 kind:u8 resp:u8 database:u8 (length:i32 bytes)... 0:u8     little-endian
 * </pre>
 *
 * The last byte is there because a {@link RequestWindow} may read one byte past an argument.
 *
 * @param errand whether the first argument names an errand, and not one of Redis's commands
 * @param version the version of RESP
 */
public record RelayedRequest(boolean errand, int version, int database) {
    private static final byte FORMAT = 1;
    private static final int HEADER_BYTES = 4;

    static RelayedRequest of(Client client) {
        return new RelayedRequest(false, client.version(), client.database());
    }

    /** Adds the arguments to the window as one request, and returns the rest. */
    public static RelayedRequest read(long address, int length, RequestWindow window) {
        if (length <= HEADER_BYTES + Integer.BYTES || Memory.getByte(address) != FORMAT) {
            throw malformed();
        }
        long end = address + length - 1;
        int count = 0;
        for (long at = address + HEADER_BYTES; at < end; ) {
            int bytes = end - at < Integer.BYTES ? -1 : Memory.getInt(at);
            at += Integer.BYTES;
            if (bytes < 0 || bytes > end - at || ++count > FrameScanner.MAX_ARGUMENTS) {
                throw malformed();
            }
            window.addArgument(at, bytes);
            at += bytes;
        }
        window.endRequest(end);
        return new RelayedRequest(
                Memory.getByte(address + 1) != 0,
                Memory.getByte(address + 2),
                Databases.check(Memory.getByte(address + 3)));
    }

    static int size(Arguments arguments) {
        int size = HEADER_BYTES + 1;
        for (int i = 0; i < arguments.count(); i++) {
            size += Integer.BYTES + arguments.length(i);
        }
        return size;
    }

    byte[] write(Arguments arguments) {
        byte[] bytes = new byte[size(arguments)];
        ByteBuffer out = start(bytes);
        for (int i = 0; i < arguments.count(); i++) {
            int length = arguments.length(i);
            out.putInt(length);
            Memory.copy(arguments.address(i), bytes, out.position(), length);
            out.position(out.position() + length);
        }
        return bytes;
    }

    byte[] write(List<byte[]> words) {
        int wordBytes =
                words.stream().mapToInt(word -> Integer.BYTES + word.length).sum();
        byte[] bytes = new byte[HEADER_BYTES + wordBytes + 1];
        ByteBuffer out = start(bytes);
        words.forEach(word -> out.putInt(word.length).put(word));
        return bytes;
    }

    private ByteBuffer start(byte[] bytes) {
        return ByteBuffer.wrap(bytes)
                .order(ByteOrder.LITTLE_ENDIAN)
                .put(FORMAT)
                .put((byte) (errand ? 1 : 0))
                .put((byte) version)
                .put((byte) database);
    }

    private static RespError malformed() {
        return RespError.of("the key's owner cannot read the forwarded request; do all nodes run the same version?");
    }
}
