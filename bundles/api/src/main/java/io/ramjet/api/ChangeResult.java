package io.ramjet.api;

import org.osgi.annotation.versioning.ProviderType;

/** What became of one {@link Change}, or of a list of them. */
@ProviderType
public interface ChangeResult {
    /** False if a condition did not hold. Nothing has changed then. */
    boolean applied();

    /**
     * If applied, the version that this change wrote or deleted; if not, the version that its key has. Zero stands for
     * no record.
     */
    long version(int index);

    /** The version of the first, or only, change. */
    default long version() {
        return version(0);
    }
}
