package app

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"sync"

	"github.com/spf13/cobra"

	"github.com/streamreplay/replay/app/internal/campaign"
	"github.com/streamreplay/replay/app/internal/experiment"
	"github.com/streamreplay/replay/app/internal/papers"
	"github.com/streamreplay/replay/app/internal/settings"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/reports"
	"github.com/streamreplay/replay/trace"
)

func init() { register(runCommand) }

type runner struct {
	command    *cobra.Command
	input      input
	sweep      func() (harness.Sweep, error)
	deployment *settings.Deployment
	execution  *execution
	out        string
	format     reports.Format
	// commandLine is the same flags, as they override an experiment.
	commandLine experiment.CommandLine
}

func runCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "run TRACE...|EXPERIMENT.yaml",
		Short: "Replay traces against policies and cache sizes",
		Long: "Replay traces against policies and cache sizes, or run an experiment file.\n" +
			"Flags and traces given beside an experiment replace what its file says.",
		Example: "  replay run trace.parquet\n" +
			"  replay run trace.csv.gz --policy lru,sieve,lru-k:k=3 --cache-size 1%,10GiB --warmup 20% --out results\n" +
			"  replay run experiment.yaml --seeds 10 --out results",
		Args: needs("a trace or an experiment"),
	}
	flags := command.Flags()
	r := &runner{command: command}
	r.sweep, r.deployment = settings.BindDeployed(flags)
	bindFolder(command, &r.out, "write the results, a report and figures to this `folder`")
	bindFormat(command, &r.format, "how to print the results", reports.Text, reports.Markdown, reports.CSV, reports.JSON)
	r.execution = bindExecution(command)
	r.input = bindInput(command)
	r.commandLine = experiment.Watch(flags)
	command.RunE = func(_ *cobra.Command, paths []string) error { return r.run(paths) }
	return command
}

func (r *runner) run(args []string) error {
	if index := slices.IndexFunc(args, experiment.IsFile); index >= 0 {
		return r.runExperiment(args[index], slices.Delete(slices.Clone(args), index, index+1))
	}
	sweep, err := r.sweep()
	if err != nil {
		return err
	}
	r.input.follow(r.command, r.deployment, args)
	resolved, err := settings.ResolveInputs(r.command.Context(), *r.input.options, args)
	if err != nil {
		return err
	}
	var parts []campaign.Part
	for _, in := range resolved {
		parts = append(parts, campaign.Part{
			Name: in.Name, Files: in.Files, Recipe: settings.Recipe(*r.input.options), Sweep: sweep,
			Open: func(context.Context) (*trace.Trace, error) { return r.input.open(r.command, false, in.Files...) },
		})
	}
	table, err := r.execution.execute(parts, r.out, nil)
	if table == nil {
		return err
	}
	r.pointToWindows(table)
	return errors.Join(err, printResults(r.command, table, r.format))
}

// pointToWindows says where the windows are, since every format prints one row for a cell.
func (r *runner) pointToWindows(table *reports.Table) {
	windows := 0
	for _, result := range table.Results() {
		windows = max(windows, len(result.Windows))
	}
	where := "add --out DIR to get them in DIR/windows.parquet and windows.arrow, and drawn in the report"
	if r.out != "" {
		where = "they are in " + filepath.Join(r.out, "windows.parquet") + " and windows.arrow"
	}
	if windows > 0 {
		say(r.command, fmt.Sprintf("each row printed is a cell's total, without its %d windows; %s", windows, where))
	}
}

func (r *runner) runExperiment(path string, traces []string) error {
	if slices.ContainsFunc(traces, experiment.IsFile) {
		return errors.New("run takes one experiment at a time; run each with an --out of its own")
	}
	loaded, err := experiment.Load(path)
	if err == nil {
		err = loaded.Override(r.commandLine, traces, false)
	}
	if err != nil {
		return err
	}
	var said sync.Map // a trace is read once for each of its settings
	loaded.OnSkip = func(message string) {
		if _, repeated := said.LoadOrStore(message, true); !repeated {
			r.input.options.OnSkip(message)
		}
	}
	study, err := papers.Prepare(r.command.Context(), loaded)
	if err != nil {
		return err
	}
	table, outcome, err := r.execution.conduct(study, r.out)
	if table == nil {
		return err
	}
	r.pointToWindows(table)
	if outcome == nil || !isWorded(r.format) {
		return errors.Join(err, printResults(r.command, table, r.format))
	}
	warnOfResults(r.command, table.Results(), false)
	return errors.Join(err, printOutcome(r.command, table, outcome, r.format))
}
