package io.ramjet.consensus.ratis;

import io.ramjet.spi.transport.Locator;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.apache.ratis.RaftConfigKeys;
import org.apache.ratis.conf.RaftProperties;
import org.apache.ratis.netty.NettyConfigKeys;
import org.apache.ratis.rpc.SupportedRpcType;
import org.apache.ratis.server.RaftServerConfigKeys;
import org.apache.ratis.util.SizeInBytes;
import org.apache.ratis.util.TimeDuration;

/** Ratis, set for a few small commands and a single voter. */
final class RatisSettings {
    /** Room for a command that names every table. */
    static final SizeInBytes MAX_ENTRY = SizeInBytes.valueOf(256 << 10);

    static final int ENTRIES_PER_SNAPSHOT = 128;

    private static final SizeInBytes SEGMENT = SizeInBytes.valueOf(16 << 10);
    private static final TimeDuration NEVER = TimeDuration.valueOf(36_500, TimeUnit.DAYS);

    private RatisSettings() {}

    static RaftProperties of(ReplicaFolder folder, Locator address) {
        RaftProperties properties = new RaftProperties();
        RaftServerConfigKeys.setStorageDir(properties, List.of(folder.storage().toFile()));
        network(properties, address);
        elections(properties);
        log(properties);
        return properties;
    }

    private static void network(RaftProperties properties, Locator address) {
        // Only Ratis's own copy of Netty reads this. It would open two selectors for each processor.
        System.getProperties().putIfAbsent("org.apache.ratis.thirdparty.io.netty.eventLoopThreads", "1");
        RaftConfigKeys.Rpc.setType(properties, SupportedRpcType.NETTY);
        NettyConfigKeys.Server.setHost(properties, address.host());
        NettyConfigKeys.Server.setPort(properties, address.port());
        NettyConfigKeys.Server.setUseEpoll(properties, false);
    }

    // The only voter has nobody to wait for, and nobody to give way to after a pause of the JVM.
    private static void elections(RaftProperties properties) {
        RaftServerConfigKeys.Rpc.setFirstElectionTimeoutMin(properties, TimeDuration.ONE_MILLISECOND);
        RaftServerConfigKeys.Rpc.setFirstElectionTimeoutMax(properties, TimeDuration.valueOf(2, TimeUnit.MILLISECONDS));
        RaftServerConfigKeys.Rpc.setTimeoutMin(properties, TimeDuration.valueOf(500, TimeUnit.MILLISECONDS));
        RaftServerConfigKeys.Rpc.setTimeoutMax(properties, TimeDuration.ONE_SECOND);
        RaftServerConfigKeys.LeaderElection.setPreVote(properties, false);
        RaftServerConfigKeys.LeaderElection.setLeaderStepDownWaitTime(properties, NEVER);
        properties.setTimeDuration(RaftServerConfigKeys.SLEEP_DEVIATION_THRESHOLD_KEY, NEVER);
        properties.setTimeDuration(RaftServerConfigKeys.CLOSE_THRESHOLD_KEY, NEVER);
    }

    private static void log(RaftProperties properties) {
        RaftServerConfigKeys.Log.setSegmentSizeMax(properties, SEGMENT);
        RaftServerConfigKeys.Log.setPreallocatedSize(properties, SEGMENT);
        RaftServerConfigKeys.Log.Appender.setBufferByteLimit(properties, MAX_ENTRY);
        RaftServerConfigKeys.Log.setWriteBufferSize(properties, SizeInBytes.valueOf(MAX_ENTRY.getSize() + 8));
        RaftServerConfigKeys.Log.setLogMetadataEnabled(properties, false);
        RaftServerConfigKeys.Log.setPurgeGap(properties, 1);
        RaftServerConfigKeys.Log.setPurgeUptoSnapshotIndex(properties, true);
        RaftServerConfigKeys.Snapshot.setAutoTriggerEnabled(properties, true);
        RaftServerConfigKeys.Snapshot.setAutoTriggerThreshold(properties, ENTRIES_PER_SNAPSHOT);
        RaftServerConfigKeys.Snapshot.setTriggerWhenStopEnabled(properties, false);
        RaftServerConfigKeys.Snapshot.setRetentionFileNum(properties, 1);
        // Nothing is ever sent twice, so replies need not be kept.
        RaftServerConfigKeys.RetryCache.setExpiryTime(properties, TimeDuration.ONE_SECOND);
    }
}
