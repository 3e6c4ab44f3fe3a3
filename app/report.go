package app

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/streamreplay/replay/app/internal/campaign"
	"github.com/streamreplay/replay/app/internal/compare"
	"github.com/streamreplay/replay/app/internal/live"
	"github.com/streamreplay/replay/app/internal/papers"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/files"
	"github.com/streamreplay/replay/internal/base/text"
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
	if err := run.Stale(); err != nil {
		return errors.Join(err, printResults(r.command, run.Table, r.format))
	}
	text, outcome, err := r.ownReport(run)
	if err != nil {
		return err
	}
	if r.out != "" {
		if err := r.save(run, text, outcome); err != nil {
			return err
		}
	}
	return errors.Join(printOutcome(r.command, run.Table, outcome, r.format), run.Incomplete())
}

// ownReport returns a run's experiment, if it has a report of its own, and that report, if it is wanted and can be made.
func (r *reporter) ownReport(run campaign.Run) (text []byte, outcome *papers.Outcome, err error) {
	text, err = storedExperiment(run)
	if err != nil || text == nil || run.Incomplete() != nil || r.out == "" && (r.format == reports.CSV || r.format == reports.JSON) {
		return text, nil, err
	}
	if outcome, err = concludeAgain(r.command, run, text); err == nil || r.command.Context().Err() != nil {
		return text, outcome, err
	}
	if held, loadErr := campaign.LoadManifest(r.out); r.out != "" && loadErr == nil && len(held.Missing) == 0 {
		return nil, nil, fmt.Errorf("%s is left as it is, since the experiment's report cannot be made again: %w", r.out, err)
	}
	warn(r.command, run.Dirs[0], []string{"this is the standard report, since the experiment's own cannot be made here: " + err.Error()})
	return text, nil, nil
}

func (r *reporter) save(run campaign.Run, experiment []byte, outcome *papers.Outcome) error {
	var render renderer
	if outcome != nil {
		render = func(*reports.Table) (files.Set, error) { return outcome.Files() }
	} else if run.Manifest.IsLive() {
		render = func(table *reports.Table) (files.Set, error) {
			return files.Set{reports.ReportFile: live.Markdown(table.Results())}, nil
		}
	}
	set, err := campaign.FolderFiles(run.Table, run.Manifest, render)
	if err != nil {
		return err
	}
	if experiment != nil {
		set[papers.ExperimentFile] = experiment
	}
	if err = run.Save(outFolder(r.command, r.out), set); err == nil {
		sayWritten(r.command, r.out, run.Manifest)
	}
	return err
}

func printOutcome(command *cobra.Command, table *reports.Table, outcome *papers.Outcome, format reports.Format) error {
	switch output := command.OutOrStdout(); {
	case outcome != nil && format == reports.Text:
		return outcome.Print(output, true)
	case outcome != nil && format == reports.Markdown:
		_, err := output.Write(outcome.Markdown())
		return err
	default:
		return printResults(command, table, format)
	}
}

func (r *reporter) trends(runs []campaign.Run) error {
	if err := campaign.CheckFreeOfResults(r.out); err != nil {
		return err
	}
	var dated []compare.Run
	var results []harness.Result
	for _, run := range runs {
		if err := errors.Join(run.Stale(), run.Incomplete()); err != nil {
			say(r.command, "warning: "+strings.ReplaceAll(err.Error(), "\n", " "))
		}
		dated, results = append(dated, compare.RunOf(run)), append(results, run.Table.Results()...)
	}
	if strangers := compare.Unrelated(dated); len(strangers) > 0 && isWorded(r.format) {
		warn(r.command, text.FirstFew(strangers), []string{"no cell is in another of the runs, so there is no trend to see; report on each by itself"})
	}
	if r.out != "" {
		if err := outFolder(r.command, r.out).Publish(compare.TrendFiles(dated)); err != nil {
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
