package io.ramjet.itests.resp;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Compares Ramjet's replies with Redis's. Only the order of KEYS and times that depend on the clock may differ. */
final class Comparison {
    private static final Set<String> TIMED = Set.of("TTL", "PTTL", "EXPIRETIME", "PEXPIRETIME");

    private Comparison() {}

    /** What {@link RandomCommands} gives to RESTORE. */
    static List<String> payloads(Wire redis) throws IOException {
        List<String> payloads = new ArrayList<>(List.of("not a payload"));
        for (String value : List.of("", "7", "-300", "70000", "5000000000", "text", "x".repeat(100))) {
            redis.call("SET", "dumped", value);
            payloads.add(Wire.body(redis.call("DUMP", "dumped")));
        }
        redis.call("DEL", "dumped");
        return payloads;
    }

    static List<String> differences(List<List<String>> requests, List<String> ours, List<String> theirs)
            throws IOException {
        List<String> differences = new ArrayList<>();
        for (int i = 0; i < requests.size(); i++) {
            if (!agree(requests.get(i).getFirst(), ours.get(i), theirs.get(i))) {
                differences.add((requests.get(i) + ": Ramjet " + ours.get(i) + ", Redis " + theirs.get(i))
                        .replace("\r\n", " "));
            }
        }
        return differences;
    }

    private static boolean agree(String command, String ours, String theirs) throws IOException {
        if (ours.equals(theirs) || ours.charAt(0) != theirs.charAt(0) || ours.charAt(0) == '-') {
            return ours.equals(theirs);
        }
        if (command.equals("KEYS")) {
            return Wire.elements(ours).stream()
                    .sorted()
                    .toList()
                    .equals(Wire.elements(theirs).stream().sorted().toList());
        }
        if (!TIMED.contains(command)) {
            return false;
        }
        long unitMs = command.startsWith("P") ? 1 : 1000;
        long our = Long.parseLong(ours.substring(1).strip());
        long their = Long.parseLong(theirs.substring(1).strip());
        boolean absolute = Math.abs(their - RandomCommands.FAR_MS / unitMs) < 10_000 / unitMs;
        return !absolute && our > 0 && their > 0 && Math.abs(our - their) < 30_000 / unitMs;
    }
}
