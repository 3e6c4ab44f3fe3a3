package app

import (
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/streamreplay/replay/reports"
	"github.com/streamreplay/replay/trace"
)

func init() { register(formatsCommand) }

// What a file of some format holds.
const (
	holdsRequests  = "requests"
	holdsBandwidth = "bandwidth"
)

type formatDescription struct {
	Name    trace.Format `json:"name"`
	Holds   string       `json:"holds"`
	Summary string       `json:"summary"`
}

func formatsCommand() *cobra.Command {
	command := &cobra.Command{
		Use: "formats", Short: "List the formats of logs, traces and bandwidth files that are read", Args: cobra.NoArgs,
		Example: "  replay formats\n  replay formats --format json",
	}
	var format reports.Format
	bindFormat(command, &format, "how to print", reports.Text, reports.JSON)
	command.RunE = func(*cobra.Command, []string) error {
		if format == reports.JSON {
			return printJSON(command.OutOrStdout(), describeFormats())
		}
		return printFormats(command.OutOrStdout(), describeFormats())
	}
	return command
}

func describeFormats() (described []formatDescription) {
	for _, f := range trace.Formats() {
		described = append(described, formatDescription{f.Name, holdsRequests, f.Summary})
	}
	for _, f := range trace.BandwidthFormats() {
		described = append(described, formatDescription{f.Name, holdsBandwidth, f.Summary})
	}
	return described
}

func printFormats(output io.Writer, formats []formatDescription) error {
	headings := map[string]string{
		holdsRequests:  "Requests (--input-format names one that its content does not show):",
		holdsBandwidth: "\nBandwidth (always told by content):",
	}
	table := tabwriter.NewWriter(output, 0, 0, 2, ' ', 0)
	for i, f := range formats {
		if i == 0 || f.Holds != formats[i-1].Holds {
			fmt.Fprintln(table, headings[f.Holds])
		}
		fmt.Fprintf(table, "  %s\t%s\n", f.Name, f.Summary)
	}
	return table.Flush()
}
