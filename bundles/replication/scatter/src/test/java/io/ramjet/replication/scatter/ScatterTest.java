package io.ramjet.replication.scatter;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.spi.replication.Placement;
import io.ramjet.spi.replication.Share;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ScatterTest {
    private final Random random = new Random(1);
    private final Placement scatter = new ScatterProvider().start(random);

    @Test
    void aCopyGoesToADomainThatHasNoneAndElseToTheOneWithFewest() {
        Placement.Site master = site("m", "a", 0);
        for (int i = 0; i < 50; i++) {
            assertThat(scatter.choose(List.of(master), List.of(site("1", "a", 0), site("2", "b", 9)))
                            .name())
                    .isEqualTo("2");
            assertThat(scatter.choose(
                                    List.of(master, site("1", "a", 0), site("2", "b", 0)),
                                    List.of(site("3", "a", 0), site("4", "b", 9)))
                            .name())
                    .isEqualTo("4");
        }
    }

    @Test
    void segmentsSpreadEvenlyOverALargeCluster() {
        int[] copies = new int[40];
        for (int segment = 0; segment < 4000; segment++) {
            List<Placement.Site> all = IntStream.range(0, copies.length)
                    .mapToObj(i -> site("" + i, "d" + i, copies[i]))
                    .toList();
            copies[
                    Integer.parseInt(
                            scatter.choose(List.of(site("m", "m", 0)), all).name())]++;
        }
        assertThat(IntStream.of(copies).boxed()).allMatch(count -> count >= 94 && count <= 103);
    }

    @Test
    void aPlanGivesEachSlotToOneSurvivorInProportionToFreeMemory() {
        for (int round = 0; round < 200; round++) {
            int cut = 1 + random.nextInt(8000);
            List<Share> tablets =
                    List.of(new Share(1, 0, cut - 1, 7), new Share(1, cut + 5, 16_383, 9), new Share(2, cut, cut, 0));
            List<Placement.Survivor> survivors = IntStream.rangeClosed(0, random.nextInt(5))
                    .mapToObj(i -> new Placement.Survivor("n" + i, random.nextInt(1000, 100_000)))
                    .toList();
            Map<Placement.Survivor, List<Share>> plan = scatter.plan(tablets, survivors);
            assertThat(slots(plan.values().stream().flatMap(List::stream).toList()))
                    .isEqualTo(slots(tablets));
            double free =
                    survivors.stream().mapToLong(Placement.Survivor::freeBytes).sum();
            plan.forEach((survivor, shares) -> assertThat(
                            Math.abs(slots(shares).size() - survivor.freeBytes() / free * 16_380))
                    .isLessThan(4));
        }
    }

    private static List<Long> slots(List<Share> shares) {
        return shares.stream()
                .flatMap(share -> IntStream.rangeClosed(share.firstSlot(), share.lastSlot())
                        .mapToObj(slot -> share.tableId() << 40 | share.fromPosition() << 20 | slot))
                .sorted()
                .toList();
    }

    private static Placement.Site site(String name, String domain, int copies) {
        return new Placement.Site(name, domain, copies);
    }
}
