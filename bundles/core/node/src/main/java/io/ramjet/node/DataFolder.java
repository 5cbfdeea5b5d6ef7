package io.ramjet.node;

import io.ramjet.coordinator.ClusterState;
import io.ramjet.coordinator.DurableFiles;
import io.ramjet.coordinator.StateCodec;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.SecureRandom;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A data folder that this process has to itself. Files in it that are not Ramjet's are left alone. */
final class DataFolder implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(DataFolder.class);
    private static final String NODE = "node";
    private static final String LOCK = "node.lock";
    private static final String MEMBERS = "members";
    private static final String JOINED = "joined";
    private static final String COORDINATOR = "coordinator";
    private static final String JOURNAL = "journal";

    private final Path root;
    private final FileChannel lock;
    /** The outermost file or folder that opening has made, or null if the folder was a node's before. */
    private final @Nullable Path firstMade;

    private volatile NodeFile identity;
    private volatile ClusterState known = ClusterState.EMPTY;
    private boolean discarding;

    private DataFolder(Path root, FileChannel lock, NodeFile identity, @Nullable Path firstMade) {
        this.firstMade = firstMade;
        this.root = root;
        this.lock = lock;
        this.identity = identity;
    }

    /**
     * Locks a folder, and makes it a node's if it is nobody's.
     *
     * @param name null to take the folder's name, or to make one up
     */
    static DataFolder open(Path root, @Nullable String name) throws IOException {
        // Once before the lock, so that a folder that is refused does not even gain a lock file.
        identify(root, name);
        Path firstMissing = firstMissing(root.resolve(NODE));
        FileChannel lock = lock(root);
        try {
            NodeFile identity = identify(root, name);
            if (identity == null) {
                identity = new NodeFile(name != null ? name : inventName(), new SecureRandom().nextLong(), 0);
                identity.write(root.resolve(NODE));
                return new DataFolder(root, lock, identity, firstMissing);
            }
            DataFolder folder = new DataFolder(root, lock, identity, null);
            folder.readKnown();
            return folder;
        } catch (IOException | RuntimeException e) {
            lock.close();
            throw e;
        }
    }

    private static Path firstMissing(Path path) {
        Path parent = path.getParent();
        return parent == null || Files.exists(parent) ? path : firstMissing(parent);
    }

    private void readKnown() throws IOException {
        Path file = root.resolve(MEMBERS);
        if (!Files.exists(file)) {
            return;
        }
        ClusterState state;
        try {
            state = StateCodec.decode(Files.readAllBytes(file));
        } catch (FileSystemException e) {
            throw new IOException("cannot read " + file + " (" + DurableFiles.reason(e) + ")", e);
        } catch (IOException e) {
            throw new IOException(
                    file + " " + e.getMessage() + "; remove it, and give --join unless the node is alone", e);
        }
        requireCluster(file, state.clusterId());
        known = state;
    }

    private static @Nullable NodeFile identify(Path root, @Nullable String name) throws IOException {
        Path file = root.resolve(NODE);
        if (!Files.exists(file)) {
            for (String part : List.of(COORDINATOR, JOURNAL, MEMBERS)) {
                if (Files.exists(root.resolve(part))) {
                    throw new IOException(file + " is missing, though " + root.resolve(part)
                            + " exists; restore it from a copy, or choose another --data");
                }
            }
            return null;
        }
        NodeFile identity = NodeFile.read(file);
        if (name != null && !name.equals(identity.name())) {
            throw new IOException("data folder " + root + " belongs to node '" + identity.name() + "', not '" + name
                    + "'; leave out --name, or choose another --data");
        }
        boolean used = identity.clusterId() != 0 || Files.exists(root.resolve(JOURNAL));
        if (used && !Files.exists(root.resolve(COORDINATOR))) {
            throw new IOException(root.resolve(COORDINATOR) + " is missing; restore the data folder from a copy");
        }
        return identity;
    }

    private static FileChannel lock(Path root) throws IOException {
        FileChannel channel;
        try {
            create(root);
            channel = FileChannel.open(root.resolve(LOCK), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        } catch (IOException e) {
            throw new IOException(
                    "cannot use " + root + " as the data folder (" + DurableFiles.reason(e)
                            + "); choose another --data",
                    e);
        }
        boolean locked = false;
        try {
            locked = channel.tryLock() != null;
        } catch (OverlappingFileLockException e) {
            throw inUse(root);
        } finally {
            if (!locked) {
                channel.close();
            }
        }
        if (!locked) {
            throw inUse(root);
        }
        return channel;
    }

    private static IOException inUse(Path root) {
        return new IOException("data folder " + root + " is in use by another node; stop it, or choose another --data");
    }

    private static void create(Path folder) throws IOException {
        Path parent = folder.getParent();
        if (parent != null && !Files.isDirectory(folder)) {
            create(parent);
            Files.createDirectories(folder);
            DurableFiles.syncName(folder);
        }
    }

    private static String inventName() {
        return "node-" + HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong(), 6);
    }

    String name() {
        return identity.name();
    }

    long id() {
        return identity.folderId();
    }

    Path root() {
        return root;
    }

    Path coordinator() {
        return root.resolve(COORDINATOR);
    }

    Path journals() {
        return root.resolve(JOURNAL);
    }

    /** The cluster that the folder belongs to, or zero. */
    long clusterId() {
        return identity.clusterId() != 0 ? identity.clusterId() : known.clusterId();
    }

    boolean isNew() {
        return clusterId() == 0;
    }

    /** The state as of the last change of members that this node saw. */
    ClusterState known() {
        return known;
    }

    boolean knowsOtherMembers() {
        return known.members().stream().anyMatch(member -> !member.name().equals(name()));
    }

    /** Whether it can do without a seed. That also holds for a node that has joined, and has outlasted all others. */
    boolean knowsItsCluster() {
        return knowsOtherMembers() || (known.member(name()).isPresent() && Files.exists(root.resolve(JOINED)));
    }

    boolean wasDrained() {
        return known.member(name()).filter(ClusterState.Member::isDrained).isPresent();
    }

    /** Notes, with an empty file, that the node has once reached its cluster through a seed. */
    void noteJoined() throws IOException {
        Path file = root.resolve(JOINED);
        try {
            if (!Files.exists(file)) {
                DurableFiles.replace(file, new byte[0]);
            }
        } catch (IOException e) {
            throw new IOException("cannot write " + file + " (" + DurableFiles.reason(e) + ")", e);
        }
    }

    /** Keeps a state durably. One thread calls it at a time. */
    void keep(ClusterState state) throws IOException {
        Path file = root.resolve(MEMBERS);
        try {
            DurableFiles.replace(file, StateCodec.encode(state));
        } catch (IOException e) {
            throw new IOException("cannot write " + file + " (" + DurableFiles.reason(e) + ")", e);
        }
        known = state;
    }

    /** Refuses a part of the folder that comes from another cluster than the rest. */
    void requireCluster(Path part, long clusterId) throws IOException {
        if (!isNew() && clusterId() != clusterId) {
            throw new IOException(part + " belongs to another cluster than " + root.resolve(NODE)
                    + "; restore the data folder from a copy");
        }
    }

    /** Notes that the coordinator exists, so that its absence is never taken for a new folder. */
    void noteCluster(long clusterId) throws IOException {
        if (identity.clusterId() == 0) {
            identity = new NodeFile(identity.name(), identity.folderId(), clusterId);
            identity.write(root.resolve(NODE));
        }
    }

    /**
     * Whether closing removes all that was made here, but for the node's name if a durable engine may have marked its
     * files with that. It has no effect on a folder that was already a node's.
     */
    void discardOnClose(boolean discard) {
        discarding = discard;
    }

    @Override
    public void close() throws IOException {
        try (lock) {
            if (discarding && firstMade != null) {
                discard(firstMade);
            }
        }
    }

    private void discard(Path upTo) throws IOException {
        boolean keepsName =
                known.tables().stream().anyMatch(table -> table.home().durable());
        if (keepsName) {
            new NodeFile(name(), id(), 0).write(root.resolve(NODE));
            remove(JOURNAL, COORDINATOR, MEMBERS, JOINED);
            return;
        }
        remove(JOURNAL, COORDINATOR, MEMBERS, JOINED, NODE, LOCK);
        try {
            for (Path folder = root; folder != null && folder.startsWith(upTo); folder = folder.getParent()) {
                Files.delete(folder);
            }
        } catch (DirectoryNotEmptyException e) {
            LOG.debug("{} is kept, because something else uses it now", e.getFile());
        }
    }

    private void remove(String... parts) throws IOException {
        for (String part : parts) {
            if (Files.exists(root.resolve(part))) {
                try (Stream<Path> tree = Files.walk(root.resolve(part))) {
                    for (Path path : tree.sorted(Comparator.reverseOrder()).toList()) {
                        Files.delete(path);
                    }
                }
            }
        }
    }
}
