package io.ramjet.node;

import io.ramjet.coordinator.DurableFiles;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** A data folder that this process has to itself. Files in it that are not Ramjet's are left alone. */
final class DataFolder implements AutoCloseable {
    private static final String NODE = "node";
    private static final String COORDINATOR = "coordinator";
    private static final String JOURNAL = "journal";

    private final Path root;
    private final FileChannel lock;
    private NodeFile identity;

    private DataFolder(Path root, FileChannel lock, NodeFile identity) {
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
        FileChannel lock = lock(root);
        try {
            NodeFile identity = identify(root, name);
            if (identity == null) {
                identity = new NodeFile(name != null ? name : inventName(), 0);
                identity.write(root.resolve(NODE));
            }
            return new DataFolder(root, lock, identity);
        } catch (IOException | RuntimeException e) {
            lock.close();
            throw e;
        }
    }

    private static @Nullable NodeFile identify(Path root, @Nullable String name) throws IOException {
        Path file = root.resolve(NODE);
        if (!Files.exists(file)) {
            for (String part : List.of(COORDINATOR, JOURNAL)) {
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
            channel = FileChannel.open(root.resolve("node.lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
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

    Path coordinator() {
        return root.resolve(COORDINATOR);
    }

    /** Refuses a coordinator that is not the one this folder was used with. */
    void requireCluster(long clusterId) throws IOException {
        if (identity.clusterId() != 0 && identity.clusterId() != clusterId) {
            throw new IOException(coordinator() + " belongs to another cluster than " + root.resolve(NODE)
                    + "; restore the data folder from a copy");
        }
    }

    /** Notes that the coordinator exists, so that its absence is never taken for a new folder. */
    void noteCluster(long clusterId) throws IOException {
        if (identity.clusterId() == 0) {
            identity = new NodeFile(identity.name(), clusterId);
            identity.write(root.resolve(NODE));
        }
    }

    @Override
    public void close() throws IOException {
        lock.close();
    }
}
