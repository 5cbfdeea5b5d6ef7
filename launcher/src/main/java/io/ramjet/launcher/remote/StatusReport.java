package io.ramjet.launcher.remote;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Lays the status out for people. It goes by the JSON's shape, so it shows the fields of a newer node too. */
final class StatusReport {
    private final StandardOutput out;
    private boolean started;

    StatusReport(StandardOutput out) {
        this.out = out;
    }

    void print(JsonObject status) {
        List<List<String>> facts = new ArrayList<>();
        List<List<List<String>>> sections = new ArrayList<>();
        status.asMap().forEach((name, value) -> {
            if (value.isJsonObject()) {
                sections.add(fields(name, "", value.getAsJsonObject()));
            } else if (isListOfObjects(value)) {
                sections.add(rows(name, value.getAsJsonArray()));
                value.getAsJsonArray().forEach(each -> sections.addAll(details(each.getAsJsonObject())));
            } else {
                facts.add(List.of(name, text(value)));
            }
        });
        section(facts);
        sections.forEach(this::section);
    }

    private void section(List<List<String>> rows) {
        if (!rows.isEmpty()) {
            if (started) {
                out.line("");
            }
            started = true;
            out.columns(rows);
        }
    }

    private static boolean isListOfObjects(JsonElement value) {
        return value.isJsonArray()
                && !value.getAsJsonArray().isEmpty()
                && value.getAsJsonArray().asList().stream().allMatch(JsonElement::isJsonObject);
    }

    private static List<List<String>> fields(String title, String owner, JsonObject object) {
        List<List<String>> rows = new ArrayList<>();
        rows.add(List.of(title.toUpperCase(Locale.ROOT), owner));
        object.asMap().forEach((name, value) -> rows.add(List.of(name, text(value))));
        return rows;
    }

    /** What is too wide for a row's cell, such as a node's statistics, gets a section of its own. */
    private static List<List<List<String>>> details(JsonObject row) {
        return row.entrySet().stream()
                .filter(field -> field.getValue().isJsonObject())
                .map(field -> fields(
                        field.getKey(), text(row.get("name")), field.getValue().getAsJsonObject()))
                .toList();
    }

    private static List<List<String>> rows(String title, JsonArray objects) {
        Set<String> columns = new LinkedHashSet<>();
        objects.forEach(each -> each.getAsJsonObject().asMap().forEach((name, value) -> {
            if (!value.isJsonObject()) {
                columns.add(name);
            }
        }));
        List<List<String>> rows = new ArrayList<>();
        rows.add(columns.stream()
                .map(column -> (column.equals("name") ? title : column).toUpperCase(Locale.ROOT))
                .toList());
        for (JsonElement each : objects) {
            rows.add(columns.stream()
                    .map(column -> text(each.getAsJsonObject().get(column)))
                    .toList());
        }
        return rows;
    }

    private static String text(@Nullable JsonElement value) {
        if (value == null || value.isJsonNull()) {
            return "-";
        }
        if (value.isJsonArray()) {
            return value.getAsJsonArray().asList().stream()
                    .map(StatusReport::text)
                    .collect(Collectors.joining(", "));
        }
        if (!value.isJsonObject()) {
            return value.getAsString();
        }
        JsonObject object = value.getAsJsonObject();
        if (object.get("slots") instanceof JsonArray slots) {
            return slots.get(0) + "-" + slots.get(1) + " on " + text(object.get("owner"));
        }
        return object.entrySet().stream()
                .map(field -> field.getKey() + "=" + text(field.getValue()))
                .collect(Collectors.joining(" "));
    }
}
