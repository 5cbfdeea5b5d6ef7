package io.ramjet.launcher.remote;

import io.ramjet.api.Durability;
import java.util.Arrays;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads a durability by its label. */
public final class DurabilityConverter implements ITypeConverter<Durability> {
    @Override
    public Durability convert(String text) {
        return Arrays.stream(Durability.values())
                .filter(durability -> durability.label().equalsIgnoreCase(text))
                .findFirst()
                .orElseThrow(() ->
                        new TypeConversionException("'" + text + "' is no durability; write sync, buffered or none"));
    }
}
