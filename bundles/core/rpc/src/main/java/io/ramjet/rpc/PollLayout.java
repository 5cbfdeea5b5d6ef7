package io.ramjet.rpc;

import io.ramjet.spi.protocol.ReplyBuffer;
import io.ramjet.spi.store.ClusterMap;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The requests with which a client keeps in touch with the cluster. Any node answers them.
 *
 * <pre>
 * POLL         u64 cluster id | u64 map version | u64 client id | u64 acknowledgement mark | perhaps u8 1, for offers
 *              ->  text node name | u64 cluster id | u8 lease holds | the map, if it is newer or another cluster's
 * map          u64 version | u16 nodes | node ... | table ...
 * node         text name | u8 up | text native address | if they were asked for: u8 offers | text locator ...
 * table        u64 id | text name | u16 tablets | tablet ...
 * tablet       u16 first slot | u16 last slot | text owner | u64 epoch | u8 served | text source | u64 move
 * OPEN_LEASE   nothing        ->  u64 client id
 * CLOSE_LEASE  u64 client id  ->  nothing
 * </pre>
 */
public final class PollLayout {
    /** The key of a node's native address in the map. */
    public static final String NATIVE = "native";

    /** The key of the locators at which a node also speaks this protocol, the best first and with commas between. */
    public static final String OFFERS = "native_offers";

    static final int REQUEST_BYTES = 4 * Long.BYTES + 1;

    private PollLayout() {}

    /** What a client knows. It renews the client's lease, if it names one. */
    public record Question(long clusterId, long mapVersion, long clientId, long mark, boolean wantsOffers) {
        public Question(long clusterId, long mapVersion, long clientId, long mark) {
            this(clusterId, mapVersion, clientId, mark, false);
        }
    }

    /** What a node knows. */
    public record Answer(
            String node,
            long clusterId,
            boolean leaseHolds,
            @Nullable ClusterMap map) {}

    public static Request<Answer> request(Question question) {
        boolean offers = question.wantsOffers();
        ByteBuffer body = Request.room(REQUEST_BYTES - (offers ? 0 : 1))
                .putLong(question.clusterId())
                .putLong(question.mapVersion())
                .putLong(question.clientId())
                .putLong(question.mark());
        if (offers) {
            body.put((byte) 1);
        }
        return Request.of(Opcode.POLL, body, 0, answer -> readAnswer(answer, offers));
    }

    public static Request<Long> openLeaseRequest() {
        return Request.of(Opcode.OPEN_LEASE, Request.room(0), 0, BodyReader::i64);
    }

    /** The result is the client's id. */
    public static Request<Long> closeLeaseRequest(long clientId) {
        return Request.of(Opcode.CLOSE_LEASE, Request.room(Long.BYTES).putLong(clientId), 0, _ -> clientId);
    }

    public static Question read(BodyReader body) {
        return new Question(body.i64(), body.i64(), body.i64(), body.i64(), body.remaining() > 0 && body.u8() != 0);
    }

    public static void write(ReplyBuffer out, Question question, Answer answer) {
        Frame.appendText(out, answer.node());
        Frame.appendLong(out, answer.clusterId());
        Frame.appendByte(out, answer.leaseHolds() ? 1 : 0);
        ClusterMap map = answer.map();
        if (map == null) {
            return;
        }
        Frame.appendLong(out, map.version());
        Frame.appendShort(out, map.nodes().size());
        for (ClusterMap.Node node : map.nodes()) {
            Frame.appendText(out, node.name());
            Frame.appendByte(out, node.up() ? 1 : 0);
            Frame.appendText(out, node.addresses().getOrDefault(NATIVE, ""));
            if (question.wantsOffers()) {
                String all = node.addresses().get(OFFERS);
                List<String> offers = all == null ? List.of() : List.of(all.split(",", -1));
                Frame.appendByte(out, offers.size());
                offers.forEach(offer -> Frame.appendText(out, offer));
            }
        }
        map.tables().forEach(table -> write(out, table));
    }

    private static void write(ReplyBuffer out, ClusterMap.TableMap table) {
        Frame.appendLong(out, table.id());
        Frame.appendText(out, table.name());
        Frame.appendShort(out, table.tablets().size());
        for (ClusterMap.Tablet tablet : table.tablets()) {
            Frame.appendShort(out, tablet.firstSlot());
            Frame.appendShort(out, tablet.lastSlot());
            Frame.appendText(out, tablet.owner());
            Frame.appendLong(out, tablet.epoch());
            Frame.appendByte(out, tablet.served() ? 1 : 0);
            Frame.appendText(out, tablet.source());
            Frame.appendLong(out, tablet.move());
        }
    }

    private static Answer readAnswer(BodyReader body, boolean withOffers) {
        String node = body.text();
        long clusterId = body.i64();
        return new Answer(
                node, clusterId, body.u8() != 0, body.remaining() == 0 ? null : readMap(body, clusterId, withOffers));
    }

    private static ClusterMap readMap(BodyReader body, long clusterId, boolean withOffers) {
        long version = body.i64();
        List<ClusterMap.Node> nodes = new ArrayList<>();
        for (int left = body.u16(); left > 0; left--) {
            nodes.add(new ClusterMap.Node(body.text(), body.u8() != 0, readAddresses(body, withOffers)));
        }
        List<ClusterMap.TableMap> tables = new ArrayList<>();
        while (body.remaining() > 0) {
            tables.add(new ClusterMap.TableMap(body.i64(), body.text(), readTablets(body)));
        }
        return new ClusterMap(version, clusterId, List.copyOf(nodes), List.copyOf(tables));
    }

    private static Map<String, String> readAddresses(BodyReader body, boolean withOffers) {
        String address = body.text();
        List<String> offers = new ArrayList<>();
        for (int left = withOffers ? body.u8() : 0; left > 0; left--) {
            offers.add(body.text());
        }
        return offers.isEmpty() ? Map.of(NATIVE, address) : Map.of(NATIVE, address, OFFERS, String.join(",", offers));
    }

    private static List<ClusterMap.Tablet> readTablets(BodyReader body) {
        List<ClusterMap.Tablet> tablets = new ArrayList<>();
        for (int left = body.u16(); left > 0; left--) {
            tablets.add(new ClusterMap.Tablet(
                    body.slot(), body.slot(), body.text(), body.i64(), body.u8() != 0, body.text(), body.i64()));
        }
        if (tablets.isEmpty()) {
            throw BodyReader.malformed("a table has no tablets");
        }
        return List.copyOf(tablets);
    }
}
