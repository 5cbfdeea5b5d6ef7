package io.ramjet.launcher.settings;

import io.ramjet.launcher.settings.Setting.Kind;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.apache.felix.metatype.AD;
import org.apache.felix.metatype.Designate;
import org.apache.felix.metatype.MetaData;
import org.apache.felix.metatype.MetaDataReader;
import org.apache.felix.metatype.OCD;
import org.jspecify.annotations.Nullable;
import org.osgi.service.metatype.AttributeDefinition;

/** Reads the settings that Ramjet's bundles declare, straight from their jars. */
public final class Metatypes {
    private static final String FOLDER = "OSGI-INF/metatype/";

    private Metatypes() {}

    public static List<Setting> read(List<Path> bundles) throws IOException {
        List<Setting> settings = new ArrayList<>();
        for (Path bundle : bundles) {
            try (ZipFile jar = new ZipFile(bundle.toFile())) {
                settings.addAll(settingsOf(jar));
            } catch (IOException e) {
                throw new IOException(
                        "cannot read bundle " + bundle + " (" + e.getMessage() + "); build Ramjet again", e);
            }
        }
        return settings;
    }

    // bnd writes a class definition and the components that use it into separate documents.
    private static List<Setting> settingsOf(ZipFile jar) throws IOException {
        Map<String, OCD> definitions = new TreeMap<>();
        Map<String, List<String>> pidsByDefinition = new HashMap<>();
        for (ZipEntry entry : Collections.list(jar.entries())) {
            if (entry.isDirectory() || !entry.getName().startsWith(FOLDER)) {
                continue;
            }
            MetaData document;
            try (InputStream in = jar.getInputStream(entry)) {
                document = new MetaDataReader().parse(in);
            }
            for (OCD definition : each(OCD.class, document.getObjectClassDefinitions())) {
                definitions.put(definition.getID(), definition);
            }
            for (Designate use : each(Designate.class, document.getDesignates())) {
                pidsByDefinition
                        .computeIfAbsent(use.getObject().getOcdRef(), _ -> new ArrayList<>())
                        .add(use.getPid());
            }
        }
        List<Setting> settings = new ArrayList<>();
        for (OCD definition : definitions.values()) {
            List<String> pids = List.copyOf(pidsByDefinition.getOrDefault(definition.getID(), List.of()));
            for (AD attribute : each(AD.class, definition.getAttributeDefinitions())) {
                settings.add(setting(attribute, pids));
            }
        }
        return settings;
    }

    // Felix's collections are raw, and null when empty.
    private static <T> List<T> each(Class<T> type, @Nullable Object mapOrList) {
        return switch (mapOrList) {
            case Map<?, ?> map -> map.values().stream().map(type::cast).toList();
            case List<?> list -> list.stream().map(type::cast).toList();
            case null, default -> List.of();
        };
    }

    private static Setting setting(AD attribute, List<String> pids) throws IOException {
        Kind kind = kind(attribute);
        long largest = kind == Kind.COUNT ? Integer.MAX_VALUE : Long.MAX_VALUE;
        return new Setting(
                attribute.getID(),
                Objects.requireNonNullElse(attribute.getDescription(), ""),
                kind,
                defaultValue(kind, attribute.getDefaultValue()),
                attribute.getMin() == null ? 0 : Long.parseLong(attribute.getMin()),
                attribute.getMax() == null ? largest : Long.parseLong(attribute.getMax()),
                attribute.getOptionValues() == null ? List.of() : List.of(attribute.getOptionValues()),
                pids);
    }

    private static Kind kind(AD attribute) throws IOException {
        boolean single = attribute.getCardinality() == 0;
        int type = attribute.getType();
        if (type == AttributeDefinition.STRING) {
            return single ? Kind.TEXT : Kind.LIST;
        } else if (single && type == AttributeDefinition.INTEGER) {
            return Kind.COUNT;
        } else if (single && type == AttributeDefinition.LONG) {
            return Kind.SIZE;
        } else if (single && type == AttributeDefinition.BOOLEAN) {
            return Kind.SWITCH;
        }
        throw new IOException("setting " + attribute.getID() + " is not a String, String[], int, long or boolean");
    }

    private static @Nullable Object defaultValue(Kind kind, String @Nullable [] texts) {
        if (texts == null || texts.length == 0) {
            return null;
        }
        return switch (kind) {
            case TEXT -> texts[0];
            case LIST -> texts;
            case COUNT -> Integer.valueOf(texts[0]);
            case SIZE -> Long.valueOf(texts[0]);
            case SWITCH -> Boolean.valueOf(texts[0]);
        };
    }
}
