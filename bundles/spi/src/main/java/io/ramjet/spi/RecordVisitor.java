package io.ramjet.spi;

/** Receives the records of a scan. The flyweights hold only during the call, which must not call back. */
@FunctionalInterface
public interface RecordVisitor {
    void visit(Key key, RecordView record);
}
