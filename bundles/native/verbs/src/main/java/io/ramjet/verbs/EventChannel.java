package io.ramjet.verbs;

import static io.ramjet.verbs.Library.CM;
import static io.ramjet.verbs.Library.THEIRS;
import static io.ramjet.verbs.Library.VERBS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.poll.Libc;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The connection manager's events, for all the ids that were made here. One thread takes them; any may make an id. */
public final class EventChannel implements AutoCloseable {
    private static final Path MANAGER = Path.of("/dev/infiniband/rdma_cm");
    private static final CmEvent.Kind[] KINDS = CmEvent.Kind.values();

    private final long channel;
    private final List<String> devices;
    private final long firstDevice;
    private final Map<Long, CmId> ids = new ConcurrentHashMap<>();

    private EventChannel(long channel, List<String> devices, long firstDevice) {
        this.channel = channel;
        this.firstDevice = firstDevice;
        this.devices = devices;
    }

    /** Fails with the mend if a library, a device or a permission is missing. */
    public static EventChannel open() {
        if (!System.getProperty("os.name", "").startsWith("Linux")) {
            throw unavailable("InfiniBand needs Linux; choose another transport");
        }
        List<String> devices = listDevices();
        if (devices.isEmpty()) {
            throw unavailable("this machine has no RDMA device; load its card's driver and ib_uverbs, and install "
                    + "ibverbs-providers, or make one in software with: rdma link add rxe0 type rxe netdev INTERFACE");
        }
        if (!Files.exists(MANAGER)) {
            throw unavailable(MANAGER + " is missing; run: modprobe rdma_ucm");
        }
        try {
            long device = openFirstDevice();
            long channel = CM.create("rdma_create_event_channel");
            unblock(THEIRS.get(JAVA_INT, channel + Abi.CM_CHANNEL_FD));
            return new EventChannel(channel, devices, device);
        } catch (VerbsException e) {
            throw unavailable("cannot open " + String.join(" or ", devices) + " (" + e.getMessage()
                    + "); let this user read and write the files in " + MANAGER.getParent());
        }
    }

    /** The first device that this user can open, as {@link CmId#device} would give it. */
    public long firstDevice() {
        return firstDevice;
    }

    /** The names of the machine's devices. */
    public List<String> devices() {
        return devices;
    }

    /** It can be read while an event waits. */
    public int descriptor() {
        return THEIRS.get(JAVA_INT, channel + Abi.CM_CHANNEL_FD);
    }

    /** A new id, for a reliable connection or for datagrams. The two kinds have separate ports. */
    public CmId newId(boolean reliable) throws VerbsException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment out = arena.allocate(JAVA_LONG);
            CM.run("rdma_create_id", channel, out.address(), 0, reliable ? Abi.RDMA_PS_TCP : Abi.RDMA_PS_UDP);
            return adopt(out.get(JAVA_LONG, 0), reliable);
        }
    }

    /**
     * Gives the next event to its id's handler, and returns whether there was one. A request goes to the listener's
     * handler, which then owns the request's id.
     */
    public boolean dispatch() {
        CmEvent event;
        CmId target;
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment out = arena.allocate(JAVA_LONG);
            if ((int) CM.call("rdma_get_cm_event", channel, out.address()).value() != 0) {
                return false;
            }
            // Until the event is acknowledged, its id is not freed, so the address names no other.
            long raw = out.get(JAVA_LONG, 0);
            long id = THEIRS.get(JAVA_LONG, raw + Abi.EVENT_ID);
            int code = THEIRS.get(JAVA_INT, raw + Abi.EVENT_KIND);
            boolean request = code == CmEvent.Kind.CONNECT_REQUEST.ordinal();
            target = ids.get(request ? THEIRS.get(JAVA_LONG, raw + Abi.EVENT_LISTENER) : id);
            CmId subject = request ? adopt(id, target == null || target.isReliable()) : target;
            event = subject == null || code < 0 || code >= KINDS.length ? null : copy(raw, KINDS[code], subject);
            CM.call("rdma_ack_cm_event", raw);
        }
        if (event != null && target != null) {
            target.handle(event);
        } else if (event != null) {
            event.id().close();
        }
        return true;
    }

    /** Closes the ids that are left, and the channel. */
    @Override
    public void close() {
        List.copyOf(ids.values()).forEach(CmId::close);
        CM.call("rdma_destroy_event_channel", channel);
    }

    static void unblock(int descriptor) {
        Calls.FCNTL.call(descriptor, Abi.F_SETFL, Abi.O_NONBLOCK);
    }

    void forget(long id) {
        ids.remove(id);
    }

    private CmId adopt(long address, boolean reliable) {
        CmId id = new CmId(this, address, reliable);
        ids.put(address, id);
        return id;
    }

    private static CmEvent copy(long raw, CmEvent.Kind kind, CmId id) {
        long data = THEIRS.get(JAVA_LONG, raw + Abi.EVENT_DATA);
        int length = data == 0 ? 0 : Byte.toUnsignedInt(THEIRS.get(JAVA_BYTE, raw + Abi.EVENT_DATA_LENGTH));
        CmEvent.Route route = null;
        if (!id.isReliable() && kind == CmEvent.Kind.ESTABLISHED) {
            route = new CmEvent.Route(
                    THEIRS.asSlice(raw + Abi.EVENT_AH, Abi.AH_BYTES).toArray(JAVA_BYTE),
                    THEIRS.get(JAVA_INT, raw + Abi.EVENT_QP));
        }
        int status = THEIRS.get(JAVA_INT, raw + Abi.EVENT_STATUS);
        return new CmEvent(kind, id, status, THEIRS.asSlice(data, length).toArray(JAVA_BYTE), route);
    }

    private static List<String> listDevices() {
        VERBS.find("ibv_get_device_list");
        CM.find("rdma_create_event_channel");
        List<String> names = new ArrayList<>();
        long list = VERBS.call("ibv_get_device_list", 0).value();
        if (list != 0) {
            for (long entry = list; THEIRS.get(JAVA_LONG, entry) != 0; entry += Long.BYTES) {
                names.add(VERBS.text("ibv_get_device_name", THEIRS.get(JAVA_LONG, entry)));
            }
            VERBS.call("ibv_free_device_list", list);
        }
        return List.copyOf(names);
    }

    private static long openFirstDevice() throws VerbsException {
        // The list is never freed, or the library might close a device that was removed, under the queues made on it.
        long first = THEIRS.get(JAVA_LONG, CM.create("rdma_get_devices", 0));
        if (first == 0) {
            throw new VerbsException("rdma_get_devices", Abi.EACCES);
        }
        return first;
    }

    private static RamjetException unavailable(String message) {
        return new RamjetException(ErrorCode.UNAVAILABLE, message);
    }

    /** Linked only on Linux. */
    private static final class Calls {
        static final Libc FCNTL = Libc.ofInt("fcntl");
    }
}
