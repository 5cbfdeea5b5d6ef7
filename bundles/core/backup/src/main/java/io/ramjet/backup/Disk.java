package io.ramjet.backup;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;

/** One folder of files, as an argument, so that tests can lose what was not synced. Any thread may call it. */
public interface Disk {
    List<String> list() throws IOException;

    /** Opens a file, creating it empty. */
    File create(String name) throws IOException;

    File open(String name) throws IOException;

    /** Renames atomically, over any file of that name. */
    void rename(String from, String to) throws IOException;

    /** Deletes the file if it exists. */
    void delete(String name) throws IOException;

    /** Makes the creations, renamings and deletions so far durable. */
    void syncFolder() throws IOException;

    long freeBytes() throws IOException;

    /** See {@link JournalFolders#bootId}. */
    long bootId();

    /** The file's full name, for messages. */
    String locate(String name);

    /** An open file. One thread may write while another syncs. */
    interface File extends Closeable {
        long size() throws IOException;

        /** Fills the buffer. */
        void read(long offset, ByteBuffer into) throws IOException;

        /** Writes the whole buffer. */
        void write(long offset, ByteBuffer from) throws IOException;

        void truncate(long size) throws IOException;

        /** After a failure, what was not yet synced may be gone, whatever later calls say. */
        void sync() throws IOException;
    }
}
