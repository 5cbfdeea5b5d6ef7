package io.ramjet.backup;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;

import io.ramjet.coordinator.DurableFiles;
import java.io.EOFException;
import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileStore;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.stream.Stream;

/** A folder of the real file system. */
final class FolderDisk implements Disk {
    private final Path folder;
    private final FileStore store;

    private final long bootId;

    FolderDisk(Path folder, long bootId) throws IOException {
        this.bootId = bootId;
        this.folder = Files.createDirectories(folder).toAbsolutePath();
        this.store = Files.getFileStore(folder);
        DurableFiles.syncName(folder);
    }

    @Override
    public List<String> list() throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            return files.map(file -> String.valueOf(file.getFileName())).toList();
        }
    }

    @Override
    public File create(String name) throws IOException {
        return new ChannelFile(FileChannel.open(folder.resolve(name), CREATE, TRUNCATE_EXISTING, READ, WRITE));
    }

    @Override
    public File open(String name) throws IOException {
        return new ChannelFile(FileChannel.open(folder.resolve(name), READ, WRITE));
    }

    @Override
    public void rename(String from, String to) throws IOException {
        Files.move(folder.resolve(from), folder.resolve(to), StandardCopyOption.ATOMIC_MOVE);
    }

    @Override
    public void delete(String name) throws IOException {
        Files.deleteIfExists(folder.resolve(name));
    }

    @Override
    public void syncFolder() throws IOException {
        DurableFiles.syncFolder(folder);
    }

    @Override
    public long freeBytes() throws IOException {
        return store.getUsableSpace();
    }

    @Override
    public String locate(String name) {
        return folder.resolve(name).toString();
    }

    @Override
    public long bootId() {
        return bootId;
    }

    private record ChannelFile(FileChannel channel) implements File {
        @Override
        public long size() throws IOException {
            return channel.size();
        }

        @Override
        public void read(long offset, ByteBuffer into) throws IOException {
            long origin = offset - into.position();
            while (into.hasRemaining()) {
                if (channel.read(into, origin + into.position()) < 0) {
                    throw new EOFException("the file ends at byte " + channel.size());
                }
            }
        }

        @Override
        public void write(long offset, ByteBuffer from) throws IOException {
            long origin = offset - from.position();
            while (from.hasRemaining()) {
                channel.write(from, origin + from.position());
            }
        }

        @Override
        public void truncate(long size) throws IOException {
            channel.truncate(size);
        }

        @Override
        public void sync() throws IOException {
            channel.force(false);
        }

        @Override
        public void close() throws IOException {
            channel.close();
        }
    }
}
