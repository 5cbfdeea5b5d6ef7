package io.ramjet.testkit.engine;

import io.ramjet.spi.engine.EngineTable;
import org.jspecify.annotations.Nullable;

/** One change of a batch; without a sample, a removal. */
public record Change(EngineTable table, Name name, @Nullable Sample sample) {}
