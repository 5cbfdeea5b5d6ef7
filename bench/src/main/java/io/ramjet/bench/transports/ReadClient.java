package io.ramjet.bench.transports;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.ramjet.api.Change;
import io.ramjet.api.ClientOptions;
import io.ramjet.api.Ramjet;
import io.ramjet.api.Table;
import io.ramjet.api.TableOptions;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.HdrHistogram.Histogram;

/** Reads random keys through the Java client. Its arguments are a node's native address, and the cases. */
public final class ReadClient implements Turns.Case {
    /** The case that reads over {@code shm} from a table that allows one-sided reads. */
    public static final String ONE_SIDED = "one-sided";

    private static final int KEYS = 10_000;
    private static final String PLAIN = "plain";
    private static final long MOVE_PATIENCE_NS = TimeUnit.SECONDS.toNanos(10);

    private final SplittableRandom random = new SplittableRandom(1);
    private final byte[][] keys =
            IntStream.range(0, KEYS).mapToObj(ReadClient::key).toArray(byte[][]::new);
    private final String transport;
    private final Ramjet client;
    private final Table table;
    private long reads;

    private ReadClient(String name, String address) {
        transport = transportOf(name);
        client = Ramjet.connect(address, ClientOptions.defaults().withTransports(transport));
        table = client.table(name.equals(ONE_SIDED) ? ONE_SIDED : PLAIN);
        long deadlineNs = System.nanoTime() + MOVE_PATIENCE_NS;
        do {
            table.read(keys[0]);
        } while (!isOnItsTransport() && System.nanoTime() - deadlineNs < 0);
    }

    public static String transportOf(String name) {
        return name.equals(ONE_SIDED) ? "shm" : name;
    }

    public static void main(String[] arguments) {
        try (Ramjet loader = Ramjet.connect("tcp://" + arguments[0])) {
            load(loader.createTable(PLAIN, TableOptions.defaults()));
            load(loader.createTable(ONE_SIDED, TableOptions.defaults().withOneSidedReads(true)));
        }
        Map<String, ReadClient> cases = new LinkedHashMap<>();
        Arrays.stream(arguments).skip(1).forEach(name -> cases.put(name, new ReadClient(name, arguments[0])));
        Turns.take(cases);
        cases.forEach((name, each) -> each.finish(name));
    }

    @Override
    public void run(long untilNs, Histogram nanoseconds) {
        do {
            reads++;
        } while (timeOneRead(nanoseconds) - untilNs < 0);
        if (!isOnItsTransport()) {
            throw new IllegalStateException("the client is not on " + transport + ", but on " + client.transports());
        }
    }

    private boolean isOnItsTransport() {
        return client.transports().containsValue(transport);
    }

    private long timeOneRead(Histogram nanoseconds) {
        byte[] key = keys[random.nextInt(KEYS)];
        long startNs = System.nanoTime();
        byte[] value = table.read(key).orElseThrow().value();
        long endNs = System.nanoTime();
        nanoseconds.recordValue(endNs - startNs);
        if (value.length != Turns.VALUE_BYTES || !Arrays.equals(value, 0, key.length, key, 0, key.length)) {
            throw new IllegalStateException("a read of " + new String(key, US_ASCII) + " gave another value");
        }
        return endNs;
    }

    // Each key's first read is an RPC in any case.
    private void finish(String name) {
        double share = client.statistics().getOrDefault("one_sided_reads", 0L) / (double) reads;
        if (name.equals(ONE_SIDED) ? share < 0.5 : share > 0) {
            throw new IllegalStateException(Math.round(100 * share) + "% of the reads of " + name + " were one-sided");
        }
        client.close();
    }

    private static void load(Table table) {
        for (int first = 0; first < KEYS; first += 500) {
            table.multiWrite(IntStream.range(first, first + 500)
                    .mapToObj(i -> Change.write(key(i), Arrays.copyOf(key(i), Turns.VALUE_BYTES)))
                    .toList());
        }
    }

    private static byte[] key(int number) {
        return String.format(Locale.ROOT, "key:%012d", number).getBytes(US_ASCII);
    }
}
