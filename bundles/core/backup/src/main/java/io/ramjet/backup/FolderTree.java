package io.ramjet.backup;

import io.ramjet.coordinator.DurableFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Journals' folders in the real file system, each named by its journal's id in hexadecimal. */
final class FolderTree implements JournalFolders {
    private static final Path BOOT_ID = Path.of("/proc/sys/kernel/random/boot_id");
    private static final Pattern NAME = Pattern.compile("[0-9a-f]{16}");

    private final Path root;
    private final long bootId;

    FolderTree(Path root) throws IOException {
        this.root = Files.createDirectories(root);
        DurableFiles.syncName(root);
        // Where the system does not tell, every start counts as one after a power cut.
        UUID boot = Files.isReadable(BOOT_ID)
                ? UUID.fromString(Files.readString(BOOT_ID).strip())
                : UUID.randomUUID();
        bootId = boot.getMostSignificantBits() ^ boot.getLeastSignificantBits();
    }

    @Override
    public List<Long> journals() throws IOException {
        try (Stream<Path> folders = Files.list(root)) {
            return folders.map(folder -> String.valueOf(folder.getFileName()))
                    .filter(NAME.asMatchPredicate())
                    .map(HexFormat::fromHexDigitsToLong)
                    .toList();
        }
    }

    @Override
    public Disk open(long journalId) throws IOException {
        return new FolderDisk(folder(journalId), bootId);
    }

    @Override
    public void remove(long journalId) throws IOException {
        Path folder = folder(journalId);
        if (Files.isDirectory(folder)) {
            try (Stream<Path> files = Files.list(folder)) {
                for (Path file : files.toList()) {
                    Files.deleteIfExists(file);
                }
            }
            Files.delete(folder);
        }
    }

    @Override
    public long bootId() {
        return bootId;
    }

    private Path folder(long journalId) {
        return root.resolve(HexFormat.of().toHexDigits(journalId));
    }
}
