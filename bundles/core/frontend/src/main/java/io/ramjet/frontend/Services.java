package io.ramjet.frontend;

import io.ramjet.spi.Clock;
import io.ramjet.spi.dispatch.Dispatch;
import io.ramjet.spi.store.Store;

/** What all of a frontend's loops share. */
record Services(
        Store store,
        Dispatch dispatch,
        Clock clock,
        FrontendLimits limits,
        BufferBudget budget,
        WorkerSessions workerSessions,
        Counters counters) {}
