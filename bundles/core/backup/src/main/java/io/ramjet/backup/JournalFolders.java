package io.ramjet.backup;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** A node's disk: a folder for each journal of which it has copies. Any thread may call it. */
public interface JournalFolders {
    /** The real folders under this one, which is made if need be. */
    static JournalFolders at(Path root) throws IOException {
        return new FolderTree(root);
    }

    List<Long> journals() throws IOException;

    /** A journal's folder, which is made durably if it is not there. */
    Disk open(long journalId) throws IOException;

    /** Removes a journal's folder with its files, if it is there. */
    void remove(long journalId) throws IOException;

    /** A number that stays the same only for as long as the machine keeps what is not yet fsynced. */
    long bootId();
}
