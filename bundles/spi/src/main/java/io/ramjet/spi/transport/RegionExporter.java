package io.ramjet.spi.transport;

/** Makes memory that peers read without this process's help. Any thread may call it. */
public interface RegionExporter {
    /**
     * Makes a region of zeros, aligned to 64 bytes, with all its pages in place. It may block, so no loop may call it.
     *
     * @throws io.ramjet.api.RamjetException if memory or permission is lacking, with the mend
     */
    ExportedRegion export(int bytes);

    /** False once its transport is closed, after which its regions are of no more use. */
    boolean isOpen();
}
