package io.ramjet.consensus.ratis;

import java.util.List;
import java.util.concurrent.TimeUnit;
import org.apache.ratis.RaftConfigKeys;
import org.apache.ratis.conf.RaftProperties;
import org.apache.ratis.server.RaftServerConfigKeys;
import org.apache.ratis.util.SizeInBytes;
import org.apache.ratis.util.TimeDuration;

/** Ratis, set for a few commands, most of them small, and up to three voters. */
final class RatisSettings {
    /** Room for the recovery of 512 tables, each in 560 pieces, at 32 bytes a piece. */
    static final SizeInBytes MAX_ENTRY = SizeInBytes.valueOf(9 << 20);

    static final int MAX_COMMAND_BYTES = MAX_ENTRY.getSizeInt() - 1024;
    static final int ENTRIES_PER_SNAPSHOT = 128;
    static final long HEARTBEAT_MS = 100;

    // A follower looks once in each timeout, so it notices a silent leader after one to two of them.
    private static final long MIN_TIMEOUT_MS = 350;
    private static final long MAX_TIMEOUT_MS = 500;
    private static final long CATCH_UP_MS = 4000;
    private static final SizeInBytes SEGMENT = SizeInBytes.valueOf(16 << 10);
    private static final TimeDuration NEVER = TimeDuration.valueOf(36_500, TimeUnit.DAYS);

    private RatisSettings() {}

    static RaftProperties of(ReplicaFolder folder, boolean alone) {
        RaftProperties properties = new RaftProperties();
        RaftServerConfigKeys.setStorageDir(properties, List.of(folder.storage().toFile()));
        RaftConfigKeys.Rpc.setType(properties, new CarrierType());
        elections(properties, alone);
        log(properties);
        return properties;
    }

    /**
     * Ratis has one setting for the pause of the JVM that ends a lead, which the server reads, and for how long a
     * leader that lost its majority may not stand again, which the group reads later. It may have the only whole log.
     */
    static void afterServerIsMade(RaftProperties properties) {
        RaftServerConfigKeys.LeaderElection.setLeaderStepDownWaitTime(properties, TimeDuration.ZERO);
    }

    private static void elections(RaftProperties properties, boolean alone) {
        if (alone) {
            RaftServerConfigKeys.Rpc.setFirstElectionTimeoutMin(properties, millis(1));
            RaftServerConfigKeys.Rpc.setFirstElectionTimeoutMax(properties, millis(2));
        }
        RaftServerConfigKeys.Rpc.setTimeoutMin(properties, millis(MIN_TIMEOUT_MS));
        RaftServerConfigKeys.Rpc.setTimeoutMax(properties, millis(MAX_TIMEOUT_MS));
        RaftServerConfigKeys.LeaderElection.setPreVote(properties, true);
        RaftServerConfigKeys.setStagingTimeout(properties, millis(CATCH_UP_MS));
        // A pause ends neither the lead nor the server, and a follower that overslept gives the leader one more round.
        RaftServerConfigKeys.LeaderElection.setLeaderStepDownWaitTime(properties, NEVER);
        properties.setTimeDuration(RaftServerConfigKeys.CLOSE_THRESHOLD_KEY, NEVER);
        RaftServerConfigKeys.setSleepDeviationThreshold(properties, millis(MIN_TIMEOUT_MS));
    }

    private static void log(RaftProperties properties) {
        RaftServerConfigKeys.Log.setSegmentSizeMax(properties, SEGMENT);
        RaftServerConfigKeys.Log.setPreallocatedSize(properties, SEGMENT);
        RaftServerConfigKeys.Log.Appender.setBufferByteLimit(properties, MAX_ENTRY);
        RaftServerConfigKeys.Log.setWriteBufferSize(properties, SizeInBytes.valueOf(MAX_ENTRY.getSize() + 8));
        RaftServerConfigKeys.Log.setLogMetadataEnabled(properties, false);
        RaftServerConfigKeys.Log.setAppendEntriesComposeEnabled(properties, false);
        RaftServerConfigKeys.Log.setPurgeGap(properties, 1);
        RaftServerConfigKeys.Log.setPurgeUptoSnapshotIndex(properties, true);
        RaftServerConfigKeys.Snapshot.setAutoTriggerEnabled(properties, true);
        RaftServerConfigKeys.Snapshot.setAutoTriggerThreshold(properties, ENTRIES_PER_SNAPSHOT);
        RaftServerConfigKeys.Snapshot.setTriggerWhenStopEnabled(properties, false);
        RaftServerConfigKeys.Snapshot.setRetentionFileNum(properties, 1);
        // Nothing is ever sent twice, so replies need not be kept.
        RaftServerConfigKeys.RetryCache.setExpiryTime(properties, TimeDuration.ONE_SECOND);
    }

    private static TimeDuration millis(long ms) {
        return TimeDuration.valueOf(ms, TimeUnit.MILLISECONDS);
    }
}
