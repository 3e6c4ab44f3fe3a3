package app

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/trace"
)

func init() { register(importCommand) }

func importCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "import FILE... -o trace.parquet",
		Short: "Convert logs and other files to one Parquet trace, which replays fastest",
		Example: "  replay import logs/ --query drop -o trace.parquet\n  replay import monday.tsv tuesday.tsv --columns time=ts,object=url -o trace.parquet\n" +
			"  replay import --bandwidth bus.txt tram.json -o links.parquet",
		Args: needs("at least one file"),
	}
	in, output := bindInput(command), bindOutput(command, "the Parquet `file` to write; with --bandwidth, .parquet or .csv")
	asBandwidth := bindBandwidthImport(command)
	command.RunE = func(_ *cobra.Command, paths []string) error {
		if err := asBandwidth.checkFlags(command); err != nil {
			return err
		}
		if asBandwidth.chosen {
			return asBandwidth.run(command, paths, *output)
		}
		imported, err := in.writing(command, *output, trace.Parquet).open(command, true, paths...)
		if err != nil {
			return err
		}
		defer imported.Close()
		return save(command, imported, *output, trace.Parquet)
	}
	return command
}

func save(command *cobra.Command, saved *trace.Trace, path string, format trace.Format) error {
	if err := saved.Save(command.Context(), path, format); err != nil {
		return err
	}
	warn(command, saved.Name(), saved.Notes())
	summary := saved.Summary()
	say(command, fmt.Sprintf("wrote %s: %s requests to %s objects (%s)", path,
		units.FormatCount(summary.Requests), units.FormatCount(summary.Objects), units.FormatBytes(summary.ObjectBytes)))
	return nil
}
