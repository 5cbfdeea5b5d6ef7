package io.ramjet.replication.scatter;

import io.ramjet.spi.replication.Placement;
import io.ramjet.spi.replication.Share;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;

/** Random placement, refined by a few choices, and recovery in proportion to free memory. */
final class Scatter implements Placement {
    /** Pure chance leaves some disks with far more of a journal than others, and recovery waits for the slowest. */
    private static final int CHOICES = 5;

    /** With many tables, each goes to only some of the survivors, so that the coordinator's command stays small. */
    private static final int MAX_CUTS = 2048;

    private final RandomGenerator random;

    Scatter(RandomGenerator random) {
        this.random = random;
    }

    @Override
    public Site choose(List<Site> holders, List<Site> candidates) {
        Map<Long, List<Site>> byNeighbours = candidates.stream()
                .collect(Collectors.groupingBy(site -> holders.stream()
                        .filter(holder -> holder.domain().equals(site.domain()))
                        .count()));
        List<Site> apart =
                new ArrayList<>(Objects.requireNonNull(byNeighbours.get(Collections.min(byNeighbours.keySet()))));
        Collections.shuffle(apart, random);
        return Collections.min(
                apart.subList(0, Math.min(CHOICES, apart.size())), Comparator.comparingInt(Site::copies));
    }

    @Override
    public Map<Survivor, List<Share>> plan(List<Share> tablets, List<Survivor> survivors) {
        // Shuffled, so that an attempt that failed on one heavy slot is followed by a different one.
        List<Survivor> order = new ArrayList<>(survivors);
        Collections.shuffle(order, random);
        Map<Survivor, List<Share>> plan = new LinkedHashMap<>();
        Map<Long, List<Share>> tables =
                tablets.stream().collect(Collectors.groupingBy(Share::tableId, TreeMap::new, Collectors.toList()));
        int ways = Math.clamp(MAX_CUTS / Math.max(1, tables.size()), 1, order.size());
        for (List<Share> table : tables.values()) {
            divide(new ArrayDeque<>(table), order.subList(0, ways), plan);
            Collections.rotate(order, ways);
        }
        return plan;
    }

    /** Cuts one table's slots into a run for each survivor, which adds at most one tablet for each. */
    private static void divide(Deque<Share> tablets, List<Survivor> order, Map<Survivor, List<Share>> plan) {
        int slotsLeft = tablets.stream().mapToInt(Share::slots).sum();
        long roomLeft = order.stream().mapToLong(Scatter::room).sum();
        for (Survivor survivor : order) {
            int quota = (int) Math.round((double) room(survivor) / roomLeft * slotsLeft);
            slotsLeft -= quota;
            roomLeft -= room(survivor);
            while (quota > 0) {
                Share tablet = tablets.removeFirst();
                int cut = tablet.firstSlot() + Math.min(quota, tablet.slots());
                plan.computeIfAbsent(survivor, _ -> new ArrayList<>()).add(tablet.narrow(tablet.firstSlot(), cut - 1));
                quota -= cut - tablet.firstSlot();
                if (cut <= tablet.lastSlot()) {
                    tablets.addFirst(tablet.narrow(cut, tablet.lastSlot()));
                }
            }
        }
    }

    private static long room(Survivor survivor) {
        return Math.max(1, survivor.freeBytes());
    }
}
