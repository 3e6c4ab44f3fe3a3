package app

import (
	"bufio"
	"cmp"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/streamreplay/replay/app/internal/settings"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/trace"
)

func init() { register(exportCommand) }

func exportCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "export TRACE --to csv|oracle-general -o FILE",
		Short:   "Write a trace for other tools",
		Example: "  replay export trace.parquet --to csv -o trace.csv\n  replay export trace.parquet --to oracle-general -o trace.oracleGeneral",
		Args:    needs("a trace"),
	}
	var format trace.Format
	settings.Under(command.Flags(), settings.Output, func() {
		command.Flags().Var(settings.Choice(&format, trace.CSV, trace.OracleGeneral), "to", "the format to write (default by the output's name, else csv)")
	})
	in, output := bindInput(command), bindOutput(command, "the `file` to write, or - for standard output")
	command.RunE = func(_ *cobra.Command, paths []string) error {
		if format = cmp.Or(format, formatOfName(*output, trace.CSV)); *output != "-" {
			in = in.writing(command, *output, format)
		}
		exported, err := in.open(command, false, paths...)
		if err != nil {
			return err
		}
		defer exported.Close()
		if summary := (*rows.Set)(exported).Summary(); format == trace.OracleGeneral && (summary.RangedRows > 0 || summary.PacedRows > 0 || summary.HasViewings) {
			warn(command, exported.Name(), []string{"oracleGeneral has no byte ranges, bitrates or viewings; each row becomes a request for its whole object"})
		}
		if *output != "-" {
			return save(command, exported, *output, format)
		}
		warn(command, exported.Name(), exported.Notes())
		buffered := bufio.NewWriter(command.OutOrStdout())
		if err := exported.Export(command.Context(), buffered, format); err != nil {
			return err
		}
		return buffered.Flush()
	}
	return command
}

func formatOfName(path string, fallback trace.Format) trace.Format {
	byExtension := map[string]trace.Format{".csv": trace.CSV, ".parquet": trace.Parquet, ".oraclegeneral": trace.OracleGeneral}
	return cmp.Or(byExtension[strings.ToLower(filepath.Ext(path))], fallback)
}
