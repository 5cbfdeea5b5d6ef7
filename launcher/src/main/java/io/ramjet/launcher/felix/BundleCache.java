package io.ramjet.launcher.felix;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Felix's working folder. It is temporary; those that killed nodes left behind are removed by the next start. */
record BundleCache(Path folder) implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(BundleCache.class);
    private static final String PREFIX = "ramjet-felix-";
    /** Felix holds this file's lock while it runs. */
    private static final String LOCK = "cache.lock";
    /** Far longer than it takes Felix to lock a new folder. */
    private static final Duration GRACE = Duration.ofMinutes(1);

    static BundleCache create() throws IOException {
        Path temporary = Path.of(System.getProperty("java.io.tmpdir"));
        BundleCache cache;
        try {
            cache = new BundleCache(Files.createTempDirectory(temporary, PREFIX));
        } catch (IOException e) {
            throw new IOException(
                    "cannot make a folder in " + temporary + "; make room there, or name another with"
                            + " RAMJET_JAVA_OPTS=-Djava.io.tmpdir=DIR",
                    e);
        }
        try (DirectoryStream<Path> others = Files.newDirectoryStream(temporary, PREFIX + "*")) {
            others.forEach(cache::removeIfOrphaned);
        } catch (IOException e) {
            LOG.debug("Cannot list {}", temporary, e);
        }
        return cache;
    }

    private void removeIfOrphaned(Path other) {
        try {
            if (!Files.isDirectory(other, LinkOption.NOFOLLOW_LINKS)
                    || !Files.getOwner(other, LinkOption.NOFOLLOW_LINKS).equals(Files.getOwner(folder))
                    || Files.getLastModifiedTime(other)
                            .toInstant()
                            .isAfter(Instant.now().minus(GRACE))) {
                return;
            }
            try (FileChannel lock = FileChannel.open(other.resolve(LOCK), StandardOpenOption.WRITE)) {
                if (lock.tryLock() != null) {
                    remove(other);
                }
            }
        } catch (IOException | OverlappingFileLockException e) {
            LOG.debug("Leaving {}", other, e);
        }
    }

    private static void remove(Path folder) throws IOException {
        try (Stream<Path> paths = Files.walk(folder)) {
            for (Path path : paths.sorted(Comparator.reverseOrder()).toList()) {
                Files.delete(path);
            }
        } catch (UncheckedIOException e) {
            throw new IOException(e);
        }
    }

    @Override
    public void close() {
        try {
            remove(folder);
        } catch (IOException e) {
            LOG.debug("Cannot remove {}", folder, e);
        }
    }
}
