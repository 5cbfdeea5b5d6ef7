package io.ramjet.protocol.resp.family;

import io.ramjet.protocol.resp.command.CommandTable;
import java.util.List;

/** The table of contents. */
public final class Families {
    private Families() {}

    public static CommandTable all() {
        CheckpointCommand checkpoints = new CheckpointCommand();
        return new CommandTable(List.of(
                SetCommands.family(),
                StringCommands.family(),
                CounterCommands.family(),
                SubsequenceCommand.family(),
                BitCommands.family(),
                BitFieldCommands.family(),
                KeyCommands.family(),
                RenameCommands.family(),
                ExpiryCommands.family(),
                ScanCommands.family(),
                DumpCommands.family(),
                SortCommands.family(),
                new MigrateCommand().family(),
                DatabaseCommands.family(),
                ConnectionCommands.family(),
                ClientCommands.family(),
                TransactionCommands.family(),
                ServerCommands.family(),
                ConfigCommands.family(),
                IntrospectionCommands.family(),
                checkpoints.family(),
                new InfoCommand(checkpoints).family()));
    }
}
