package io.ramjet.peer;

import io.ramjet.api.ErrorCode;
import io.ramjet.coordinator.RecordCodec;
import io.ramjet.memory.Memory;
import io.ramjet.memory.NativeBuffer;
import io.ramjet.spi.replication.Position;
import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Receiver;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One connection between two nodes, as frames. Each side opens with a greeting. Numbers are big-endian.
 *
 * <pre>
 * greeting  "RJPEER"  version:2  cluster id:8
 * frame     head length:4  payload length:4  call id:8  kind:1  head  payload
 * head      of a request: its name, as text, and the record; of an answer: the record; of a refusal: {@link Refusal}
 * </pre>
 */
final class Wire implements Receiver {
    static final byte REQUEST = 1;
    static final byte ANSWER = 2;
    static final byte REFUSAL = 3;
    /** The owner of a connection on which nothing is expected. */
    static final Owner NOBODY = new Owner() {
        @Override
        public void onFrame(Wire wire, byte kind, long callId, DataInputStream head, Payload payload)
                throws IOException {
            throw new IOException("it answers no call");
        }

        @Override
        public void onLost(String cause) {
            // Whoever takes the connection over asks whether it is lost.
        }
    };

    private static final long MAGIC = 0x524a_5045_4552L;
    private static final int VERSION = 1;
    private static final int GREETING_BYTES = 16;
    private static final int HEADER_BYTES = 17;
    private static final int MAX_HEAD_BYTES = 64 << 20;
    private static final int MAX_PAYLOAD_BYTES = Position.SEGMENT_LIMIT_BYTES;
    /** A payload up to this size leaves in one piece with its header. */
    private static final int JOINED_BYTES = 32 << 10;

    private final Connection connection;
    private final long clusterId;
    private final Payloads payloads;
    private final NativeBuffer input = new NativeBuffer();
    private final NativeBuffer output = new NativeBuffer();
    private Owner owner;
    private Stage stage = Stage.GREETING;
    private int wantedBytes = GREETING_BYTES;
    private int payloadBytes;
    private long callId;
    private byte kind;
    private byte[] head = {};
    private @Nullable Payload payload;
    private boolean greetingSent;

    /** Who gets the frames. */
    interface Owner {
        /** It closes the payload, unless it throws. */
        void onFrame(Wire wire, byte kind, long callId, DataInputStream head, Payload payload) throws IOException;

        /** The last call. */
        void onLost(String cause);
    }

    /** Why a request failed. */
    record Refusal(ErrorCode code, String message) {}

    private enum Stage {
        GREETING,
        HEADER,
        HEAD,
        PAYLOAD,
        LOST
    }

    Wire(Connection connection, long clusterId, Payloads payloads, Owner owner) {
        this.connection = connection;
        this.clusterId = clusterId;
        this.payloads = payloads;
        this.owner = owner;
    }

    void send(byte frameKind, long id, Record message, long address, int length) {
        if (stage == Stage.LOST) {
            return;
        }
        greet();
        byte[] encoded = encode(frameKind, message);
        output.append(ByteBuffer.allocate(HEADER_BYTES)
                .putInt(encoded.length)
                .putInt(length)
                .putLong(id)
                .put(frameKind)
                .array());
        output.append(encoded);
        boolean joined = length <= JOINED_BYTES;
        output.append(address, joined ? length : 0);
        flush();
        if (!joined) {
            connection.send(address, length);
        }
    }

    void handTo(Owner newOwner) {
        owner = newOwner;
    }

    boolean isLost() {
        return stage == Stage.LOST;
    }

    /** Closes a connection that has no call out. The owner hears nothing more. */
    void release() {
        if (stage != Stage.LOST) {
            stage = Stage.LOST;
            connection.close();
        }
    }

    /** Gives the connection up. The owner hears of it at once. */
    void drop(String cause) {
        if (stage != Stage.LOST) {
            connection.abort();
            lose(cause);
        }
    }

    @Override
    public void onReceive(long address, int length) {
        try {
            for (long at = address; stage != Stage.LOST && (at < address + length || wantedBytes == 0); ) {
                int taken = (int) Math.min(wantedBytes, address + length - at);
                (payload == null ? input : payload.bytes()).append(at, taken);
                at += taken;
                wantedBytes -= taken;
                if (wantedBytes == 0) {
                    advance();
                }
            }
        } catch (IOException e) {
            drop("it sent a malformed message (" + e + ")");
        }
    }

    @Override
    public void onWritable() {
        // Callers keep few calls in flight, so nothing is ever held back.
    }

    @Override
    public void onEndOfInput() {
        drop("the connection was lost");
    }

    @Override
    public void onClose() {
        lose("the connection was lost");
        input.close();
        output.close();
        if (payload != null) {
            payload.close();
        }
    }

    private void advance() throws IOException {
        ByteBuffer bytes = ByteBuffer.wrap(Memory.toArray(input.address(), input.size()));
        input.reset(JOINED_BYTES);
        switch (stage) {
            case GREETING -> onGreeting(bytes.getLong(), bytes.getLong());
            case HEADER -> {
                expect(Stage.HEAD, bytes.getInt());
                payloadBytes = bytes.getInt();
                callId = bytes.getLong();
                kind = bytes.get();
                if (wantedBytes < 0
                        || wantedBytes > MAX_HEAD_BYTES
                        || payloadBytes < 0
                        || payloadBytes > MAX_PAYLOAD_BYTES) {
                    throw new IOException("it is too long");
                }
            }
            case HEAD -> {
                head = new byte[bytes.remaining()];
                bytes.get(head);
                payload = payloads.take(payloadBytes);
                expect(Stage.PAYLOAD, payloadBytes);
            }
            case PAYLOAD -> {
                expect(Stage.HEADER, HEADER_BYTES);
                owner.onFrame(
                        this,
                        kind,
                        callId,
                        new DataInputStream(new ByteArrayInputStream(head)),
                        Objects.requireNonNull(payload));
                payload = null;
            }
            case LOST -> throw new IllegalStateException();
        }
    }

    private void onGreeting(long magicAndVersion, long otherCluster) {
        greet();
        flush();
        String cause;
        if (magicAndVersion >>> Short.SIZE != MAGIC) {
            cause = "it is not a node's peer port";
        } else if ((short) magicAndVersion != VERSION) {
            cause = "it speaks version " + (short) magicAndVersion + " of the peer protocol, and this node version "
                    + VERSION;
        } else if (otherCluster != clusterId) {
            cause = "it belongs to another cluster";
        } else {
            expect(Stage.HEADER, HEADER_BYTES);
            return;
        }
        connection.close();
        lose(cause);
    }

    private void greet() {
        if (!greetingSent) {
            greetingSent = true;
            output.append(ByteBuffer.allocate(GREETING_BYTES)
                    .putLong(MAGIC << Short.SIZE | VERSION)
                    .putLong(clusterId)
                    .array());
        }
    }

    private void flush() {
        if (output.size() > 0) {
            connection.send(output.address(), output.size());
            output.reset(4 * JOINED_BYTES);
        }
    }

    private void expect(Stage next, int bytes) {
        stage = next;
        wantedBytes = bytes;
    }

    private void lose(String cause) {
        if (stage != Stage.LOST) {
            stage = Stage.LOST;
            owner.onLost(cause);
        }
    }

    private static byte[] encode(byte frameKind, Record message) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream(128);
        try (DataOutputStream out = new DataOutputStream(bytes)) {
            if (frameKind == REQUEST) {
                RecordCodec.writeText(out, message.getClass().getSimpleName());
            }
            RecordCodec.write(out, message.getClass(), message);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return bytes.toByteArray();
    }
}
