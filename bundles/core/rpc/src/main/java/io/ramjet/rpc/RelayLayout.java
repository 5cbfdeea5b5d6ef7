package io.ramjet.rpc;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ramjet.api.Limits;
import io.ramjet.memory.Memory;
import java.nio.ByteBuffer;
import java.util.Objects;

/**
 * Another protocol's request on its way to its owner. An instance is a flyweight over the one that it last read.
 *
 * <pre>
 * RELAYED_READ, RELAYED_CHANGE   route | u16 slot | text protocol | the request  ->  the reply
 * </pre>
 */
public final class RelayLayout {
    private int slot;
    private String protocol = "";
    private long address;
    private int length;

    public static Request<byte[]> request(String protocol, int slot, boolean mutates, byte[] request) {
        byte[] name = Sizes.name(protocol);
        int fixedBytes = Short.BYTES + 1 + name.length;
        Sizes.check(
                request.length, Frame.MAX_BODY_BYTES - Route.MAX_BYTES - fixedBytes, "a forwarded request", "bytes");
        ByteBuffer body = Request.room(fixedBytes + request.length)
                .putShort((short) Objects.checkIndex(slot, Limits.SLOTS))
                .put((byte) name.length)
                .put(name)
                .put(request);
        return Request.of(
                mutates ? Opcode.RELAYED_CHANGE : Opcode.RELAYED_READ,
                body,
                slot,
                reply -> reply.bytes(reply.remaining()));
    }

    /** Refuses a reply that fits no frame. */
    public static void checkReply(int bytes) {
        Sizes.check(bytes, Frame.MAX_BODY_BYTES, "a forwarded reply", "bytes");
    }

    /** It allocates only when the protocol is not that of the last request. */
    public void read(BodyReader body) {
        slot = body.slot();
        int nameLength = body.u8();
        long name = body.take(nameLength);
        if (!BodyReader.spells(name, nameLength, protocol)) {
            protocol = new String(Memory.toArray(name, nameLength), UTF_8);
        }
        length = body.remaining();
        address = body.take(length);
    }

    public int slot() {
        return slot;
    }

    public String protocol() {
        return protocol;
    }

    public long address() {
        return address;
    }

    public int length() {
        return length;
    }
}
