package io.ramjet.coordinator;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Which tables allow one-sided reads. Their ids stand among the {@link ClusterState#choices}, with commas between,
 * under a key that is no plug-in's kind. The key stays when the last table has left it.
 */
public final class OneSidedTables {
    public static final String KEY = "tables:one-sided";

    private OneSidedTables() {}

    public static Set<Long> of(ClusterState state) {
        return ids(state.choices());
    }

    /** Whether any table has ever allowed them, so that a client may hold hints. */
    public static boolean everExisted(ClusterState state) {
        return state.choices().containsKey(KEY);
    }

    static void set(Draft next, Command.SetOneSidedReads set) {
        long id = next.before
                .table(set.name())
                .orElseThrow(() ->
                        new RamjetException(ErrorCode.NO_SUCH_TABLE, "there is no table " + Names.quote(set.name())))
                .id();
        Set<Long> ids = ids(next.choices);
        if (set.allowed() ? ids.add(id) : ids.remove(id)) {
            store(next, ids);
        }
    }

    static void onDropped(Draft next, long id) {
        Set<Long> ids = ids(next.choices);
        if (ids.remove(id)) {
            store(next, ids);
        }
    }

    static void onFlushed(Draft next, long oldId, long newId) {
        Set<Long> ids = ids(next.choices);
        if (ids.remove(oldId)) {
            ids.add(newId);
            store(next, ids);
        }
    }

    private static Set<Long> ids(Map<String, String> choices) {
        return Stream.of(choices.getOrDefault(KEY, "").split(",", -1))
                .filter(id -> !id.isEmpty())
                .map(Long::valueOf)
                .collect(Collectors.toCollection(TreeSet::new));
    }

    private static void store(Draft next, Set<Long> ids) {
        next.choices.put(KEY, ids.stream().map(String::valueOf).collect(Collectors.joining(",")));
    }
}
