package io.ramjet.protocol.resp.family;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A part of a command's usage, as COMMAND DOCS describes it. A usage text is made of these:
 *
 * <pre>
 * name  name:type   a value, which is a string unless it has a type
 * WORD              a fixed word, which introduces the value or the choice that follows it, if one does
 * [...]  (...)      an optional group and a required one; a bar separates alternatives
 * ...               after any of them: it may be repeated
 * </pre>
 *
 * @param token the fixed word, or empty
 */
record Parameter(String name, String type, String token, List<String> flags, List<Parameter> parts) {
    private static final Pattern LEXEME = Pattern.compile("[\\[\\]()|]|\\.\\.\\.|[\\w:-]+");
    private static final String PURE_TOKEN = "pure-token";

    static List<Parameter> parse(String usage) {
        Deque<String> rest = new ArrayDeque<>();
        LEXEME.matcher(usage).results().forEach(lexeme -> rest.add(lexeme.group()));
        List<Parameter> parameters = sequence(rest);
        if (!rest.isEmpty()) {
            throw new IllegalArgumentException("a usage text has a stray '" + rest.peek() + "': " + usage);
        }
        return parameters;
    }

    private static List<Parameter> sequence(Deque<String> rest) {
        List<Parameter> items = new ArrayList<>();
        while (!rest.isEmpty() && !"])|".contains(rest.getFirst())) {
            Parameter item = item(rest);
            if ("...".equals(rest.peek())) {
                rest.remove();
                item = item.flagged("multiple");
                item = item.token.isEmpty() ? item : item.flagged("multiple_token");
            }
            items.add(item);
        }
        return items;
    }

    private static Parameter item(Deque<String> rest) {
        String first = rest.remove();
        if (first.equals("[") || first.equals("(")) {
            List<Parameter> alternatives = new ArrayList<>();
            do {
                alternatives.add(block(sequence(rest)));
            } while (rest.remove().equals("|"));
            Parameter group = alternatives.size() == 1 ? alternatives.getFirst() : group("oneof", alternatives);
            return first.equals("[") ? group.flagged("optional") : group;
        }
        if (Character.isUpperCase(first.charAt(0))) {
            return new Parameter(first.toLowerCase(Locale.ROOT), PURE_TOKEN, first, List.of(), List.of());
        }
        String[] nameAndType = (first + ":string").split(":", -1);
        return new Parameter(nameAndType[0], nameAndType[1], "", List.of(), List.of());
    }

    private static Parameter block(List<Parameter> items) {
        if (items.size() == 1) {
            return items.getFirst();
        }
        if (!items.getFirst().type.equals(PURE_TOKEN)) {
            return group("block", items);
        }
        Parameter body = block(items.subList(1, items.size()));
        return new Parameter(body.name, body.type, items.getFirst().token, body.flags, body.parts);
    }

    private static Parameter group(String type, List<Parameter> parts) {
        String name = parts.stream().map(Parameter::name).collect(Collectors.joining("_"));
        return new Parameter(name, type, "", List.of(), List.copyOf(parts));
    }

    private Parameter flagged(String flag) {
        return new Parameter(
                name,
                type,
                token,
                Stream.concat(flags.stream(), Stream.of(flag)).toList(),
                parts);
    }
}
