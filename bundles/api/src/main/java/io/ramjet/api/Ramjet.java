package io.ramjet.api;

import java.util.List;
import java.util.Map;
import java.util.ServiceLoader;
import org.osgi.annotation.versioning.ProviderType;

/**
 * A client. Any thread may call it, so an application needs one. Every call ends within the {@linkplain
 * ClientOptions#timeout timeout}, and fails with a {@link RamjetException} whose code tells "not applied" from "outcome
 * unknown". Until then a call waits through lost connections and recoveries, and a change takes effect once.
 */
@ProviderType
public interface Ramjet extends AutoCloseable {
    /** The table that always exists, and is Redis database 0. */
    String DEFAULT_TABLE = "default";

    /**
     * Connects through a node's native port, such as {@code 127.0.0.1:7379}, or any of several with commas between. The
     * client begins on TCP, and moves to the best transport that it shares with each node. With an address such as
     * {@code shm://127.0.0.1:7379} it takes that transport and no other.
     */
    static Ramjet connect(String address) {
        return connect(address, ClientOptions.defaults());
    }

    /**
     * Connects with the client on the class path. In OSGi, use the {@link RamjetConnector} service instead.
     *
     * @throws RamjetException if the address is malformed, or no node answers there
     */
    static Ramjet connect(String address, ClientOptions options) {
        return ServiceLoader.load(RamjetConnector.class, Ramjet.class.getClassLoader())
                .findFirst()
                .orElseThrow(() -> new IllegalStateException("no Ramjet client was found; put ramjet-client on the"
                        + " class path, or in OSGi use the RamjetConnector service"))
                .connect(address, options);
    }

    /** Whichever table has this name at the time of each call. This asks the node nothing. */
    Table table(String name);

    default Table defaultTable() {
        return table(DEFAULT_TABLE);
    }

    default Table createTable(String name) {
        return createTable(name, TableOptions.defaults());
    }

    /** Creates a table, or fails with {@link ErrorCode#TABLE_EXISTS}. */
    Table createTable(String name, TableOptions options);

    /** The tables, by name, each with its records on all nodes. */
    List<TableInfo> tables();

    /** Returns when the table's records, the earlier ones too, have the new durability. */
    void setDurability(String table, Durability durability);

    /**
     * Lets clients on {@code shm} or {@code infiniband} answer {@link Table#read} from the owner's memory, without its
     * help; or ends that. Such reads are as linearizable as any.
     */
    void setOneSidedReads(String table, boolean allowed);

    /** Removes a table with its records. */
    void dropTable(String name);

    /** The cluster as {@code ramjet status --json} prints it. */
    String statusJson();

    /**
     * This client's counters, by name. Those about reads of tablets that Fulva moves are:
     *
     * <ul>
     *   <li>{@code double_reads}, which went to both sides; of these, {@code reads_answered_by_source}, and {@code
     *       reads_asked_again} at the owner because the source could not answer;
     *   <li>{@code reads_saved_by_ranges} and {@code reads_saved_by_hot_hashes}, for which the owner was enough;
     *   <li>{@code hot_hashes}, the number of them that the client holds now.
     * </ul>
     *
     * <p>{@code one_sided_reads} were answered from a node's memory. {@code one_sided_fallbacks} had a hint that no
     * longer held, and were sent to the node.
     */
    Map<String, Long> statistics();

    /** The transport that calls on records take now, such as {@code tcp}, by the name of the node that they go to. */
    Map<String, String> transports();

    /** Refuses further calls, waits for those that were made, ends the lease and disconnects. */
    @Override
    void close();
}
