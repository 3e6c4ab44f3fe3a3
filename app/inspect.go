package app

import (
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/streamreplay/replay/app/internal/workload"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/internal/render/folder"
	"github.com/streamreplay/replay/reports"
)

func init() { register(inspectCommand) }

func inspectCommand() *cobra.Command {
	command := &cobra.Command{
		Use: "inspect TRACE...", Short: "Describe a workload: footprint, popularity, sizes, viewers and the best hit ratio", Args: needs("a trace"),
		Example: "  replay inspect logs/ --out workload\n  replay inspect trace.parquet --format json",
	}
	var format reports.Format
	bindFormat(command, &format, "how to print", reports.Text, reports.Markdown, reports.JSON)
	var out string
	bindFolder(command, &out, "write a report and figures to this `folder`")
	in := bindInput(command)
	command.RunE = func(_ *cobra.Command, paths []string) error {
		if err := outFolder(command, out).Check("workload.json"); err != nil {
			return err
		}
		inspected, err := in.open(command, true, paths...)
		if err != nil {
			return err
		}
		defer inspected.Close()
		description, err := workload.Describe(command.Context(), (*rows.Set)(inspected))
		if err != nil {
			return err
		}
		warn(command, inspected.Name(), inspected.Notes())
		if out != "" {
			if err := outFolder(command, out).Update(description.Files); err != nil {
				return err
			}
			say(command, "wrote "+filepath.Join(out, folder.Report))
		}
		switch format {
		case reports.JSON:
			return printJSON(command.OutOrStdout(), description)
		case reports.Markdown:
			_, err := command.OutOrStdout().Write(description.Document().Bytes())
			return err
		}
		return description.Table().Print(command.OutOrStdout())
	}
	return command
}
