package app

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/render/answer"
	"github.com/streamreplay/replay/reports"
)

// isWorded reports whether a format has room for doubts beside its answers.
func isWorded(format reports.Format) bool {
	return format == reports.Text || format == reports.Markdown
}

// isRead reports whether standard output shows the doubts where warnings would be seen.
func isRead(command *cobra.Command, format reports.Format) bool {
	output, isFile := command.OutOrStdout().(*os.File)
	if !isWorded(format) || !isFile {
		return false
	}
	warnings, isFile := command.ErrOrStderr().(*os.File)
	return term.IsTerminal(int(output.Fd())) || isFile && sameStream(output, warnings)
}

func sameStream(a, b *os.File) bool {
	first, firstErr := a.Stat()
	second, secondErr := b.Stat()
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}

// printResults prints a table, and sees that its doubts reach the user wherever that goes.
func printResults(command *cobra.Command, table *reports.Table, format reports.Format) error {
	if !isRead(command, format) {
		warnOfResults(command, table.Results(), !isWorded(format))
	}
	return table.Print(command.OutOrStdout(), format)
}

// warnOfResults prints doubts on standard error, up to a screenful, and if asked what went unscored.
func warnOfResults(command *cobra.Command, results []harness.Result, withCoverage bool) {
	const mostStudies = 5
	doubted := 0
	for _, study := range reports.Doubts(results) {
		if coverage := study.First.Basis.Coverage(); withCoverage && coverage != "" {
			say(command, study.Title+": "+coverage)
		}
		if len(study.Doubts) == 0 {
			continue
		}
		if doubted++; doubted <= mostStudies {
			warnOfDoubts(command, study.Title, study.Doubts)
		}
	}
	if doubted > mostStudies {
		say(command, fmt.Sprintf("warning: %d more tables of results have doubts", doubted-mostStudies))
	}
}

func warnOfDoubts(command *cobra.Command, subject string, doubts []answer.Doubt) {
	for _, doubt := range doubts {
		warn(command, subject, []string{doubt.String()})
	}
}
