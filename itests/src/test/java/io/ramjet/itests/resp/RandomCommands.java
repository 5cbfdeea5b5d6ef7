package io.ramjet.itests.resp;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/**
 * Seeded requests over a few keys, one in eight of them spoilt. No reply depends on timing by more than a tolerance:
 * every expiry has passed or is far off, and two relative ones are as good as never close.
 */
final class RandomCommands {
    /** Absolute expiries start at this millisecond, which relative ones do not reach. */
    static final long FAR_MS = 4_102_444_800_000L;

    private static final String MAX = Long.toString(Long.MAX_VALUE);
    private static final String MIN = Long.toString(Long.MIN_VALUE);
    private static final String[] KEYS = {"a", "b", "c", "ab", "{t}1", "{t}2", "", "k\0\u00ff\r\n", "long".repeat(20)};
    private static final String[] JUNK = {
        "",
        "x",
        "0",
        "-1",
        "-0",
        "+1",
        "01",
        " 1",
        "1.5",
        MAX,
        MIN,
        "9223372036854775808",
        "nx",
        "XX",
        "gt",
        "LT",
        "get",
        "ex",
        "PX",
        "exat",
        "keepttl",
        "persist",
        "replace",
        "db",
        "bit",
        "len",
        "a\r\nb"
    };
    private static final String[] FLOATS = {
        "0.1",
        "-0.1",
        "1e3",
        "3.0e-5",
        "1e-20",
        "-1e30",
        ".5",
        "5.",
        "0x1p4",
        "inf",
        "-Infinity",
        "nan",
        "1e4932",
        "1e5000",
        "1e-5000",
        "1 ",
        "1e",
        "123456789.123456789"
    };

    // A word in capitals is itself; one in lower case stands for what fill() makes; "?" makes a group optional.
    private static final String[] SHAPES = {
        "SET key value",
        "SET key integer",
        "SET key value ?NX ?XX ?GET ?KEEPTTL",
        "SET key value ?NX ?GET expiry",
        "SET key integer ?XX expiry ?expiry ?KEEPTTL",
        "GET key",
        "GET key",
        "SETNX key value",
        "SETEX key relative value",
        "PSETEX key relative value",
        "GETSET key value",
        "GETDEL key",
        "GETEX key ?expiry ?PERSIST",
        "APPEND key value",
        "STRLEN key",
        "SETRANGE key place value",
        "GETRANGE key place place",
        "SUBSTR key place place",
        "INCR key",
        "DECR key",
        "INCRBY key integer",
        "DECRBY key integer",
        "INCRBYFLOAT key float",
        "SET key float",
        "MGET key ?key ?key",
        "MSET key value ?key,value",
        "MSETNX key value ?key,value",
        "LCS key key ?LEN ?IDX ?MINMATCHLEN,small ?WITHMATCHLEN",
        "LCS key key IDX ?WITHMATCHLEN",
        "SETBIT key bits flag",
        "GETBIT key bits",
        "BITCOUNT key ?place,place ?unit",
        "BITPOS key flag ?place ?place",
        "BITPOS key flag place place unit",
        "BITOP logic key key ?key",
        "BITFIELD key field ?field ?field ?field",
        "BITFIELD_RO key GET type offset ?field",
        "DEL key ?key",
        "UNLINK key ?key",
        "EXISTS key ?key ?key",
        "TOUCH key ?key",
        "TYPE key",
        "RENAME key key",
        "RENAMENX key key",
        "COPY key key ?DB,database ?REPLACE",
        "MOVE key database",
        "EXPIRE key relative ?condition ?condition",
        "PEXPIRE key relative ?condition",
        "EXPIREAT key second ?condition",
        "PEXPIREAT key millisecond ?condition",
        "PERSIST key",
        "TTL key",
        "PTTL key",
        "EXPIRETIME key",
        "PEXPIRETIME key",
        "DUMP key",
        "RESTORE key 0 payload ?REPLACE ?IDLETIME,small ?FREQ,small",
        "RESTORE key relative payload REPLACE",
        "RESTORE key millisecond payload ABSTTL ?REPLACE",
        "SORT key ?LIMIT,small,small ?BY,value ?DESC ?ALPHA ?STORE,key",
        "SORT_RO key ?GET,value ?STORE,key",
        "KEYS pattern",
        "DBSIZE",
        "SELECT database",
        "PING ?value",
        "ECHO value",
        "NOSUCH ?value ?value"
    };
    private static final String[] RARE_SHAPES = {"FLUSHDB ?ASYNC", "FLUSHALL ?SYNC", "SWAPDB database database"};

    private final Random random;
    private final List<String> payloads;

    RandomCommands(long seed, List<String> payloads) {
        random = new Random(seed);
        this.payloads = payloads;
    }

    List<List<String>> next(int count) {
        List<List<String>> requests = new ArrayList<>();
        while (requests.size() < count) {
            List<String> words = fill(pick(random.nextInt(1000) == 0 ? RARE_SHAPES : SHAPES));
            if (random.nextInt(8) == 0) {
                spoil(words);
            }
            if (words.getFirst().equals("RESTORE") && words.contains(MAX)) {
                // Redis lets this time to live overflow and deletes the key, where Ramjet refuses it.
                continue;
            }
            requests.add(words);
            if (words.getFirst().equals("SET") && words.size() > 4) {
                // Redis counts a key that was SET with a past expiry until something looks at it.
                requests.add(List.of("EXISTS", words.get(1)));
            }
        }
        return requests;
    }

    private void spoil(List<String> words) {
        int place = 1 + random.nextInt(words.size());
        if (place < words.size() && random.nextInt(3) > 0) {
            words.remove(place);
        }
        if (random.nextInt(4) > 0) {
            words.add(place, pick(JUNK));
        }
    }

    private List<String> fill(String shape) {
        List<String> words = new ArrayList<>();
        for (String group : shape.split(" ")) {
            if (group.startsWith("?") && random.nextInt(5) < 3) {
                continue;
            }
            for (String part : group.replace("?", "").split(",")) {
                switch (part) {
                    case "expiry" ->
                        words.addAll(fill(pick("EX relative", "PX relative", "EXAT second", "PXAT millisecond")));
                    case "field" ->
                        words.addAll(fill(pick(
                                "GET type offset",
                                "SET type offset operand",
                                "INCRBY type offset integer",
                                "OVERFLOW overflow")));
                    default -> words.add(word(part));
                }
            }
        }
        return words;
    }

    private String word(String kind) {
        return switch (kind) {
            case "key" -> pick(KEYS);
            case "value" -> text(pick("ab", "abcd", "01", "\0\u00ff\r\n \u0080"), random.nextInt(8) == 0 ? 200 : 12);
            case "integer" ->
                random.nextInt(3) > 0 ? between(-200, 200) : pick(MAX, MIN, Long.toString(random.nextLong()));
            case "operand" -> random.nextBoolean() ? between(-200, 200) : Long.toString(random.nextLong() >> 2);
            case "float" -> random.nextBoolean() ? pick(FLOATS) : Double.toString(random.nextGaussian() * 1000);
            case "place" -> between(-20, 30);
            case "bits" -> between(0, 300);
            case "small" -> between(0, 4);
            case "flag" -> between(0, 2);
            case "database" -> random.nextBoolean() ? "0" : pick("1", "15", "16", "4294967296");
            case "relative" -> between(1_000_000, 1_000_000_000);
            case "second" -> random.nextInt(8) == 0 ? "1000" : between(FAR_MS / 1000, FAR_MS / 1000 + 3);
            case "millisecond" ->
                random.nextInt(8) == 0 ? "1000000000" : Long.toString(FAR_MS + 250 * random.nextInt(9));
            case "condition" -> pick("NX", "XX", "GT", "LT");
            case "unit" -> pick("BIT", "BYTE");
            case "logic" -> pick("AND", "OR", "XOR", "NOT");
            case "overflow" -> pick("WRAP", "SAT", "FAIL");
            case "type" -> pick("i", "u") + pick("1", "5", "8", "16", "33", "63", "64");
            case "offset" -> pick("", "#") + between(0, 20);
            case "pattern" -> text("***??ab[]^-\\{t1k", 5);
            case "payload" -> payloads.get(random.nextInt(payloads.size()));
            default -> kind;
        };
    }

    private String text(String alphabet, int bound) {
        StringBuilder text = new StringBuilder();
        random.ints(random.nextInt(bound), 0, alphabet.length()).forEach(i -> text.append(alphabet.charAt(i)));
        return text.toString();
    }

    private String between(long least, long bound) {
        return Long.toString(random.nextLong(least, bound));
    }

    private String pick(String... choices) {
        return choices[random.nextInt(choices.length)];
    }
}
