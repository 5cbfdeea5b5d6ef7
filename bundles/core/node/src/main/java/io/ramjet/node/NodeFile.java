package io.ramjet.node;

import io.ramjet.coordinator.DurableFiles;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.CRC32C;

/**
 * The file that says whose a data folder is, and which format everything in it has. It is ASCII. Every later format
 * keeps the first line.
 *
 * <pre>
 * ramjet-node FORMAT
 * name NAME
 * folder ID         16 hexadecimal digits, chosen at random; the cluster lets no other folder use the name
 * cluster ID        16 hexadecimal digits; zero until the node has founded or joined a cluster
 * crc32c SUM        8 hexadecimal digits, of the lines above
 * </pre>
 */
record NodeFile(String name, long folderId, long clusterId) {
    private static final int FORMAT = 1;
    private static final int MAX_BYTES = 1024;
    private static final Pattern HEADER = Pattern.compile("ramjet-node (\\d{1,9})\n");
    private static final Pattern FIELDS =
            Pattern.compile("\nname (\\S+)\nfolder (\\p{XDigit}{16})\ncluster (\\p{XDigit}{16})\n");

    static NodeFile read(Path file) throws IOException {
        String text;
        try (InputStream in = Files.newInputStream(file)) {
            text = new String(in.readNBytes(MAX_BYTES), StandardCharsets.US_ASCII);
        } catch (IOException e) {
            throw new IOException("cannot read " + file + " (" + DurableFiles.reason(e) + ")", e);
        }
        Matcher header = HEADER.matcher(text);
        if (!header.lookingAt()) {
            throw new IOException(
                    file + " is damaged or is not Ramjet's; restore it from a copy, or choose another --data");
        }
        int format = Integer.parseInt(header.group(1));
        if (format > FORMAT) {
            throw new IOException(file + " has format " + format + ", which is newer than this Ramjet's format "
                    + FORMAT + "; start a newer Ramjet, or choose another --data");
        }
        Matcher fields = FIELDS.matcher(text);
        if (fields.find()) {
            NodeFile found = new NodeFile(
                    fields.group(1),
                    HexFormat.fromHexDigitsToLong(fields.group(2)),
                    HexFormat.fromHexDigitsToLong(fields.group(3)));
            if (found.text().equals(text)) {
                return found;
            }
        }
        throw new IOException(file + " is damaged; restore it from a copy");
    }

    void write(Path file) throws IOException {
        try {
            DurableFiles.replace(file, text().getBytes(StandardCharsets.US_ASCII));
        } catch (IOException e) {
            throw new IOException("cannot write " + file + " (" + DurableFiles.reason(e) + ")", e);
        }
    }

    private String text() {
        HexFormat hex = HexFormat.of();
        String lines = "ramjet-node " + FORMAT + "\nname " + name + "\nfolder " + hex.toHexDigits(folderId)
                + "\ncluster " + hex.toHexDigits(clusterId) + "\n";
        CRC32C crc = new CRC32C();
        crc.update(lines.getBytes(StandardCharsets.US_ASCII));
        return lines + "crc32c " + hex.toHexDigits((int) crc.getValue()) + "\n";
    }
}
