package io.ramjet.cluster;

import io.ramjet.coordinator.ClusterState;
import io.ramjet.coordinator.ClusterState.Member;
import io.ramjet.coordinator.Consensus;
import io.ramjet.peer.Agenda;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps three voters from the third member on, and replaces one that stays down. */
final class Voters {
    static final int WANTED = 3;

    private static final Logger LOG = LoggerFactory.getLogger(Voters.class);
    private static final long RETRY_NS = 500_000_000;

    private final Consensus consensus;
    private final Agenda agenda;
    private final long replaceNs;
    private final Map<String, Long> downSinceNs = new HashMap<>();
    private boolean changing;
    private int failures;

    Voters(Consensus consensus, Agenda agenda, long replaceNs) {
        this.consensus = consensus;
        this.agenda = agenda;
        this.replaceNs = replaceNs;
    }

    void tick(ClusterState state) {
        for (Member member : state.members()) {
            if (member.up()) {
                downSinceNs.remove(member.name());
            } else {
                downSinceNs.putIfAbsent(member.name(), agenda.nowNs());
            }
        }
        if (changing || state.members().size() < WANTED) {
            return;
        }
        Map<String, String> present = consensus.voters();
        Map<String, String> next = choose(state, present.keySet());
        if (next.size() == WANTED && !next.equals(present)) {
            changing = true;
            agenda.when(
                    consensus.setVoters(next),
                    _ -> {
                        changing = false;
                        LOG.info("The voters are now {}", next.keySet());
                    },
                    failure -> {
                        failures++;
                        LOG.info("The voters could not be changed to {}: {}", next.keySet(), failure.getMessage());
                        agenda.after(RETRY_NS, () -> changing = false);
                    });
        }
    }

    private Map<String, String> choose(ClusterState state, Set<String> present) {
        List<Member> chosen = new ArrayList<>(state.members().stream()
                .filter(member -> present.contains(member.name()))
                .toList());
        List<Member> spares = new ArrayList<>(state.liveMembers().stream()
                .filter(member -> !present.contains(member.name()))
                .toList());
        // A spare that could not be made a voter is not the first choice again.
        Collections.rotate(spares, -failures);
        if (!spares.isEmpty()) {
            chosen.stream().filter(this::isGone).findFirst().ifPresent(chosen::remove);
        }
        while (chosen.size() < WANTED && !spares.isEmpty()) {
            Member spare = Collections.min(spares, Comparator.comparingLong(member -> sharingDomain(chosen, member)));
            spares.remove(spare);
            chosen.add(spare);
        }
        Map<String, String> addresses = new TreeMap<>();
        chosen.forEach(member ->
                addresses.put(member.name(), member.profile().addresses().getOrDefault("consensus", "")));
        return addresses;
    }

    private boolean isGone(Member member) {
        Long sinceNs = downSinceNs.get(member.name());
        return sinceNs != null && agenda.nowNs() - sinceNs >= replaceNs;
    }

    private static long sharingDomain(List<Member> members, Member with) {
        return members.stream()
                .filter(member ->
                        member.profile().domain().equals(with.profile().domain()))
                .count();
    }
}
