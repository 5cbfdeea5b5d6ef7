package io.ramjet.itests.net;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.ramjet.api.Ramjet;
import io.ramjet.itests.NodeProcess;

/** A native connection that asks a node about itself. */
final class Status implements AutoCloseable {
    private final Ramjet client;

    Status(NodeProcess node) {
        client = Ramjet.connect(node.server());
    }

    String mechanism() {
        return node().get("mechanism").getAsString();
    }

    long figure(String name) {
        return node().getAsJsonObject("statistics").get(name).getAsLong();
    }

    @Override
    public void close() {
        client.close();
    }

    private JsonObject node() {
        return JsonParser.parseString(client.statusJson())
                .getAsJsonObject()
                .getAsJsonArray("nodes")
                .get(0)
                .getAsJsonObject();
    }
}
