package io.ramjet.coordinator;

import io.ramjet.coordinator.ClusterState.JournalEntry;
import io.ramjet.coordinator.ClusterState.Member;
import io.ramjet.coordinator.ClusterState.Profile;
import io.ramjet.coordinator.ClusterState.TableEntry;
import io.ramjet.spi.replication.Position;
import java.util.List;

/** The commands about members and their open journals. */
final class MemberRules {
    static final int MAX_MEMBERS = 256;

    private MemberRules() {}

    static void enlist(Draft next, Command.Enlist enlist) {
        Names.check("node", enlist.node());
        Member old = next.before.member(enlist.node()).orElse(null);
        if (old != null && old.folderId() != enlist.folderId()) {
            throw Draft.invalid("the name " + Names.quote(enlist.node())
                    + " is taken by a node with another data folder; choose another --name");
        }
        if (old == null && next.members.size() >= MAX_MEMBERS) {
            throw Draft.invalid("the cluster has its limit of " + MAX_MEMBERS + " nodes");
        }
        long last = old == null ? 0 : old.incarnation();
        boolean sameJournal = old != null && old.journalId() == enlist.journalId();
        if (sameJournal && (last != enlist.lastIncarnation() || !next.before.isAlone(enlist.journalId()))) {
            return;
        }
        if (last != enlist.lastIncarnation()) {
            throw Draft.overtaken("node " + enlist.node() + " has enlisted again meanwhile");
        }
        if (old != null && old.isDrained()) {
            throw Draft.overtaken("node " + enlist.node() + " has been drained, and has not left yet");
        }
        Member member = new Member(
                enlist.node(),
                enlist.folderId(),
                last + 1,
                true,
                enlist.journalId(),
                enlist.profile(),
                old == null ? Standing.FULL : old.standing());
        if (old == null) {
            next.members.add(member);
        } else {
            Draft.replace(next.members, old, member);
            MoveRules.onClosed(next, old.journalId());
            KeptTablets.park(next, old.journalId());
            KeptTablets.resume(next, member);
        }
        if (sameJournal) {
            renewEpochs(next);
        } else {
            // A journal with one copy has nothing to wait for: that copy exists before its master enlists.
            int copies = enlist.profile().copies();
            long minHead = next.before.copiesWanted(member) == 1 ? Position.FIRST_SEGMENT : 0;
            next.journals.add(new JournalEntry(enlist.journalId(), enlist.node(), copies, minHead, 0));
        }
    }

    static void advertise(Draft next, Command.Advertise advertise) {
        next.before.writerOf(advertise.journalId()).ifPresent(old -> {
            Profile was = old.profile();
            Profile profile = new Profile(was.domain(), was.copies(), advertise.addresses(), advertise.facts());
            Draft.replace(next.members, old, old.with(profile));
        });
    }

    static void declareDown(Draft next, long journalId) {
        next.before.writerOf(journalId).ifPresent(old -> {
            if (old.isDrained()) {
                DrainRules.remove(next, old);
            } else {
                Draft.replace(next.members, old, old.down());
            }
        });
        MoveRules.onClosed(next, journalId);
        KeptTablets.park(next, journalId);
    }

    static void raiseHead(Draft next, Command.RaiseHead raise) {
        if (!next.before.isOpen(raise.journalId())) {
            throw Draft.overtaken("the journal has been closed");
        }
        JournalEntry old = next.before.journal(raise.journalId()).orElseThrow();
        long minHead = Math.max(old.minHead(), raise.segment());
        Draft.replace(
                next.journals, old, new JournalEntry(old.id(), old.master(), old.copies(), minHead, old.attempt()));
    }

    private static void renewEpochs(Draft next) {
        for (TableEntry table : List.copyOf(next.tables)) {
            next.retablet(
                    table,
                    table.tablets().stream().map(old -> old.since(next.version)).toList());
        }
    }
}
