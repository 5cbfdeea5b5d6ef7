package io.ramjet.backup;

import io.ramjet.format.EntryFormat;
import io.ramjet.format.Partition;
import io.ramjet.format.SegmentSurvey;
import io.ramjet.peer.Payload;
import io.ramjet.peer.Payloads;
import io.ramjet.spi.replication.Position;
import io.ramjet.spi.replication.Share;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongPredicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads and checks the copies of one journal on this node's disk. It blocks. */
final class CopyReader {
    private static final Logger LOG = LoggerFactory.getLogger(CopyReader.class);

    private final long journalId;
    private final SegmentFiles files;
    private final Payloads payloads;
    private final EntryFormat format;

    CopyReader(long journalId, SegmentFiles files, Payloads payloads) {
        this.journalId = journalId;
        this.files = files;
        this.payloads = payloads;
        this.format = new EntryFormat(journalId);
    }

    /**
     * Lists the copies. It goes back from the newest, and reads each whole until marks show that the rest were fsynced
     * and so cannot be torn. Damage in those is found when they are fetched.
     */
    BackupCalls.Inventory inventory(LongPredicate spoilt) throws IOException {
        List<BackupCalls.Held> copies = new ArrayList<>();
        long firstLive = 0;
        long durable = 0;
        for (long segment : files.list().reversed()) {
            try {
                SegmentSurvey survey = segment < Position.segment(durable) ? glance(segment) : survey(segment);
                firstLive = Math.max(firstLive, survey.firstLive());
                durable = Math.max(durable, survey.durable());
                boolean suspect = !survey.sealed() && (spoilt.test(segment) || !files.isOfThisBoot(segment));
                copies.add(new BackupCalls.Held(segment, survey.intactBytes(), survey.sealed(), suspect));
            } catch (IOException e) {
                LOG.warn("A copy is left out of a recovery: {}", e.getMessage());
            }
        }
        return new BackupCalls.Inventory(firstLive, durable, copies);
    }

    /**
     * Whether the copy is complete. One that is not known to be fsynced is then written again and fsynced, since an
     * earlier fsync may have failed.
     */
    boolean confirmWhole(long segment, boolean synced) {
        try {
            SegmentSurvey survey = survey(segment);
            if (survey.sealed() && !synced) {
                files.settle(segment, 0, survey.intactBytes());
            }
            return survey.sealed();
        } catch (IOException missingOrUnreadable) {
            return false;
        }
    }

    /** A complete copy. */
    Payload whole(long segment) throws IOException {
        Payload bytes = load(segment, files.length(segment));
        if (!survey(segment, bytes).sealed()) {
            bytes.close();
            throw damaged(segment);
        }
        return bytes;
    }

    Payload partition(long segment, int length, List<Share> shares) throws IOException {
        try (Payload bytes = load(segment, length)) {
            Payload selected = payloads.take(length);
            if (!new Partition(shares).select(format, segment, bytes.bytes().address(), length, selected.bytes())) {
                selected.close();
                throw damaged(segment);
            }
            return selected;
        }
    }

    private SegmentSurvey glance(long segment) throws IOException {
        int seal = files.length(segment) - EntryFormat.CONTROL_BYTES;
        try (Payload last = payloads.take(EntryFormat.CONTROL_BYTES)) {
            long address = last.bytes().address();
            files.read(journalId, segment, Math.max(seal, 0), address, seal < 0 ? 0 : EntryFormat.CONTROL_BYTES);
            boolean sealed = seal > 0
                    && format.isControl(
                            EntryFormat.SEAL, address, Position.of(segment, seal), EntryFormat.CONTROL_BYTES);
            return new SegmentSurvey(sealed ? seal + EntryFormat.CONTROL_BYTES : 0, sealed, 0, 0);
        }
    }

    private SegmentSurvey survey(long segment) throws IOException {
        try (Payload bytes = load(segment, files.length(segment))) {
            return survey(segment, bytes);
        }
    }

    private SegmentSurvey survey(long segment, Payload bytes) {
        return SegmentSurvey.of(
                format, segment, bytes.bytes().address(), bytes.bytes().size());
    }

    private Payload load(long segment, int length) throws IOException {
        Payload payload = payloads.take(length);
        try {
            files.read(journalId, segment, 0, payload.bytes().address(), length);
        } catch (IOException e) {
            payload.close();
            throw e;
        }
        payload.bytes().advance(length);
        return payload;
    }

    private IOException damaged(long segment) {
        return new IOException(files.locate(segment) + " is damaged");
    }
}
