package app

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/streamreplay/replay/app/internal/campaign"
	"github.com/streamreplay/replay/app/internal/compare"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/files"
	"github.com/streamreplay/replay/reports"
)

func init() { register(reportCommand) }

type reporter struct {
	command *cobra.Command
	out     string
	format  reports.Format
}

func reportCommand() *cobra.Command {
	r := &reporter{}
	r.command = &cobra.Command{
		Use:   "report DIR...",
		Short: "Rebuild a report from stored results, merge shards, or draw trends",
		Long: "Report prints the report of one run, merging its shards if they are in several folders.\n" +
			"Given several runs, it shows each metric's trend and marks where it shifted.\n" +
			"With --out it also writes the figures. One folder that has lost its report.md gets it back.",
		Example: "  replay report results\n  replay report shard-0 shard-1 --out merged\n  replay report nightly/* --out trends",
		Args:    needs("a folder of results"),
		RunE:    func(_ *cobra.Command, dirs []string) error { return r.report(dirs) },
	}
	bindFolder(r.command, &r.out, "write the report and its figures to this `folder`")
	bindFormat(r.command, &r.format, "how to print", reports.Markdown, reports.Text, reports.CSV, reports.JSON)
	return r.command
}

func (r *reporter) report(dirs []string) error {
	runs, err := campaign.LoadRuns(dirs)
	if err != nil {
		return err
	}
	if len(runs) > 1 {
		return r.trends(runs)
	}
	run := runs[0]
	if _, err := os.Stat(filepath.Join(dirs[0], reports.ReportFile)); r.out == "" && len(dirs) == 1 && errors.Is(err, fs.ErrNotExist) {
		r.out = dirs[0]
	}
	if err := run.Table.Print(r.command.OutOrStdout(), r.format); err != nil {
		return err
	}
	if r.out != "" {
		if err := run.Save(r.out); err != nil {
			return err
		}
		sayWritten(r.command, r.out, run.Manifest)
	}
	return run.Incomplete()
}

func (r *reporter) trends(runs []campaign.Run) error {
	var dated []compare.Run
	var results []harness.Result
	for _, run := range runs {
		if err := run.Incomplete(); err != nil {
			say(r.command, "warning: "+strings.ReplaceAll(err.Error(), "\n", " "))
		}
		if slices.ContainsFunc(run.Dirs, func(dir string) bool { return sameFile(dir, r.out) }) {
			return fmt.Errorf("%s holds one of the runs; choose another --out for the trends", r.out)
		}
		dated, results = append(dated, compare.Run{Name: run.Dirs[0], Manifest: run.Manifest, Results: run.Table.Results()}), append(results, run.Table.Results()...)
	}
	if r.out != "" {
		paths, err := compare.TrendFiles(dated)
		if err == nil {
			err = files.Publish(r.out, paths)
		}
		if err != nil {
			return err
		}
		say(r.command, "wrote "+filepath.Join(r.out, reports.ReportFile))
	}
	if r.format == reports.CSV || r.format == reports.JSON {
		return reports.NewTable(results).Print(r.command.OutOrStdout(), r.format)
	}
	_, err := r.command.OutOrStdout().Write(compare.TrendMarkdown(dated))
	return err
}
