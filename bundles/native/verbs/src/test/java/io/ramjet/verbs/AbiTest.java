package io.ramjet.verbs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Has the C compiler check what the bindings assume. */
class AbiTest {
    @BeforeEach
    void requireTheHeaders() {
        boolean present = Stream.of("/usr/bin/gcc", "/usr/include/infiniband/verbs.h", "/usr/include/rdma/rdma_cma.h")
                .allMatch(file -> Files.exists(Path.of(file)));
        assumeTrue(
                present || "true".equals(System.getenv("CI")),
                "gcc, libibverbs-dev or librdmacm-dev is not installed; run bin/install-test-deps");
    }

    @Test
    void everyOffsetSizeAndConstantIsThatOfTheHeaders() throws Exception {
        Map<String, Integer> facts = new LinkedHashMap<>(Abi.facts());
        for (CmEvent.Kind kind : CmEvent.Kind.values()) {
            facts.put("RDMA_CM_EVENT_" + kind, kind.ordinal());
        }
        // These pairs are read or written at one offset.
        facts.put("offsetof(struct sockaddr_in6, sin6_port)", Abi.IN4_PORT);
        facts.put("offsetof(struct rdma_cm_event, param.ud.private_data)", Abi.EVENT_DATA);
        facts.put("offsetof(struct rdma_cm_event, param.ud.private_data_len)", Abi.EVENT_DATA_LENGTH);
        assertThat(complaints(facts)).isEmpty();
    }

    @Test
    void aWrongOffsetWouldBeNamed() throws Exception {
        assertThat(complaints(Map.of("offsetof(struct ibv_wc, status)", Abi.WC_STATUS + 4)))
                .contains("static assertion failed", "ibv_wc, status");
    }

    private static String complaints(Map<String, Integer> facts) throws IOException, InterruptedException {
        StringBuilder source = new StringBuilder();
        for (String header : new String[] {"errno", "fcntl", "stddef", "infiniband/verbs", "rdma/rdma_cma"}) {
            source.append("#include <%s.h>\n".formatted(header));
        }
        facts.forEach((expression, value) ->
                source.append("_Static_assert(%1$s == %2$d, \"%1$s\");\n".formatted(expression, value)));
        ProcessBuilder command = new ProcessBuilder("gcc", "-fsyntax-only", "-x", "c", "-").redirectErrorStream(true);
        command.environment().put("LC_ALL", "C");
        Process gcc = command.start();
        try (OutputStream input = gcc.getOutputStream()) {
            input.write(source.toString().getBytes(UTF_8));
        }
        String output = new String(gcc.getInputStream().readAllBytes(), UTF_8);
        return gcc.waitFor() == 0 ? "" : "gcc failed: " + output;
    }
}
