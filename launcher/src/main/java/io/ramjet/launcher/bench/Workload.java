package io.ramjet.launcher.bench;

import java.util.random.RandomGenerator;

/** YCSB's mixes. */
enum Workload {
    A(0.5, Kind.UPDATE),
    B(0.95, Kind.UPDATE),
    C(1, Kind.UPDATE),
    F(0.5, Kind.READ_MODIFY_WRITE);

    /** What one operation does. */
    enum Kind {
        READ,
        UPDATE,
        READ_MODIFY_WRITE
    }

    private final double readShare;
    private final Kind otherwise;

    Workload(double readShare, Kind otherwise) {
        this.readShare = readShare;
        this.otherwise = otherwise;
    }

    Kind next(RandomGenerator random) {
        return random.nextDouble() < readShare ? Kind.READ : otherwise;
    }
}
