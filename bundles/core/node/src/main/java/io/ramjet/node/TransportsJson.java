package io.ramjet.node;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import io.ramjet.client.cluster.Addresses;
import io.ramjet.cluster.Overview;
import io.ramjet.coordinator.ClusterState.Member;
import io.ramjet.poll.Switchboard;
import io.ramjet.rpc.PollLayout;
import io.ramjet.spi.transport.Locator;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The part of {@link StatusJson} that is about one member's transports.
 *
 * @param health its last report, if there is one
 * @param own the figures of the node that answers, if it is this member
 */
record TransportsJson(
        Member member,
        Overview.@Nullable Health health,
        @Nullable TransportFigures own) {
    /** The best first, and TCP last. */
    JsonArray list() {
        Map<String, String> addresses = member.profile().addresses();
        Map<String, Map<String, Long>> drops = own != null ? own.drops() : health != null ? health.drops() : Map.of();
        Map<String, Map<String, Long>> statistics = own != null ? own.all() : Map.of();
        Stream<Locator> locators = Stream.of(PollLayout.OFFERS, PollLayout.NATIVE)
                .flatMap(key -> Addresses.parseOffers(addresses.getOrDefault(key, "")).stream());
        return JsonLists.objects(locators.map(locator -> {
            JsonObject json = new JsonObject();
            json.addProperty("name", locator.scheme());
            json.addProperty("locator", locator.toString());
            if (!locator.scheme().equals(Switchboard.HOST) && (own != null || health != null)) {
                json.add("dropped", figures(drops.getOrDefault(locator.scheme(), Map.of())));
            }
            Map<String, Long> counted = statistics.get(locator.scheme());
            if (counted != null) {
                json.add("statistics", figures(counted));
            }
            return json;
        }));
    }

    private static JsonObject figures(Map<String, Long> figures) {
        JsonObject json = new JsonObject();
        figures.forEach(json::addProperty);
        return json;
    }
}
