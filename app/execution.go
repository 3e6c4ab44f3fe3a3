package app

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"

	"github.com/spf13/cobra"

	"github.com/streamreplay/replay/app/internal/campaign"
	"github.com/streamreplay/replay/app/internal/papers"
	"github.com/streamreplay/replay/app/internal/settings"
	"github.com/streamreplay/replay/app/internal/slurm"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/files"
	"github.com/streamreplay/replay/internal/base/machine"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/reports"
)

// execution is the flags that say how cells are run, and change no figure.
type execution struct {
	command *cobra.Command
	options campaign.Options
	repeat  int
	shard   campaign.Shard
	cluster *cluster
	// experiment is the text of one that has a report of its own. A shard keeps it for the merge.
	experiment []byte
}

func bindExecution(command *cobra.Command) *execution {
	e, flags := &execution{command: command}, command.Flags()
	e.bindMachine()
	settings.Under(flags, settings.Machine, func() {
		flags.IntVar(&e.repeat, "repeat", 1, "time each cell this many times, for compare")
		flags.Var(settings.ValueOf("I/N", &e.shard, campaign.ParseShard, func(campaign.Shard) string { return "" }), "shard", "run only share I, from 0, of N")
	})
	e.cluster = bindCluster(command)
	// A run can fail, or be killed, before it has any cells to execute.
	command.PreRunE = func(*cobra.Command, []string) error {
		if out, _ := flags.GetString("out"); e.checkFolder(out) == nil {
			return e.begin(out)
		}
		return nil
	}
	return e
}

func (e *execution) checkFolder(dir string, more ...string) error {
	out := outFolder(e.command, dir)
	return cmp.Or(campaign.CheckKind(out, false), campaign.CheckFolder(out, more...))
}

// begin marks the results in a folder as stale, if this process is going to replace them.
func (e *execution) begin(out string) error {
	if out == "" || e.cluster.dryRun || slurm.IsTask() {
		return nil
	}
	return campaign.Begin(out)
}

func (e *execution) bindMachine() {
	bindCode(e.command)
	flags := e.command.Flags()
	settings.Under(flags, settings.Machine, func() {
		flags.IntVar(&e.options.Workers, "workers", 0, "replays to run at once (default one for each processor)")
		flags.Var(settings.Bytes(&e.options.Memory), "memory", "budget for the whole process (default four fifths of the machine's or the cgroup's)")
	})
}

// renderer makes the report and figures of a folder in place of the standard
// ones. It is called only when every cell has a result.
type renderer func(*reports.Table) (files.Set, error)

// execute runs the parts and, unless out is empty, writes the folder of results.
// It returns a table whenever there is one to print, even with an error. The
// table lacks cells that failed, or that belong to another shard.
func (e *execution) execute(parts []campaign.Part, out string, render renderer) (*reports.Table, error) {
	ctx := e.command.Context()
	if e.repeat < 1 || e.repeat > 1000 || e.options.Workers < 0 {
		return nil, errors.New("--repeat must be from 1 to 1,000, and --workers cannot be negative")
	}
	if err := allowCode(e.command, "", policiesOf(parts)...); err != nil {
		return nil, err
	}
	parts = slices.Clone(parts)
	for i := range parts {
		parts[i].Sweep.Repeat = e.repeat
	}
	if slurm.IsTask() {
		return nil, e.runTask(parts, out)
	}
	record := campaign.NewManifest(append([]string{"replay"}, arguments(ctx)...))
	if err := cmp.Or(e.cluster.check(out, e.shard), e.checkFolder(out)); err != nil {
		return nil, err
	}
	if err := e.begin(out); err != nil {
		return nil, err
	}
	e.limitMemory()
	plan, err := campaign.NewPlan(ctx, parts, out, nil)
	if err != nil {
		return nil, err
	}
	sayBandwidths(e.command, parts)
	mine, err := plan.Share(ctx, e.shard)
	if err != nil {
		return nil, err
	}
	plan.Load(mine)
	if reused := len(mine) - len(plan.Lacking(mine)); reused > 0 {
		say(e.command, fmt.Sprintf("reusing %d of %d cells stored in %s", reused, len(mine), out))
	}
	failure := e.run(plan, mine, out)
	if failed := (*harness.CellError)(nil); e.cluster.dryRun || failure != nil && !errors.As(failure, &failed) && !errors.Is(failure, slurm.ErrUnfinished) {
		if done := len(mine) - len(plan.Lacking(mine)); ctx.Err() != nil && out != "" && done > 0 {
			say(e.command, fmt.Sprintf("%d of %d cells are stored; the same command goes on from there", done, len(mine)))
		}
		return nil, failure
	}
	results, _ := plan.Results(mine)
	warnOf(e.command, results)
	e.warnOfOverrun()
	if out != "" {
		failure = errors.Join(failure, e.publish(plan, record, out, render))
	}
	return reports.NewTable(results), failure
}

// limitMemory makes the collector work harder near the budget.
func (e *execution) limitMemory() {
	if e.options.Tight = e.options.Tight || e.command.Flags().Changed("memory"); e.options.Memory == 0 {
		e.options.Memory = machine.DefaultMemory()
	}
	if e.options.Memory > 2*machine.MemoryOverhead {
		debug.SetMemoryLimit(e.options.Memory - machine.MemoryOverhead)
	}
}

// warnOfOverrun owns up to what the budget cannot foresee: the names in a file that has yet to be read.
func (e *execution) warnOfOverrun() {
	if peak := machine.PeakMemory(); e.options.Memory > 0 && peak > e.options.Memory+e.options.Memory/5 {
		say(e.command, fmt.Sprintf("warning: the run took %s of memory, and the budget is %s; a trace takes less once `replay import` has made it Parquet",
			units.FormatBytes(peak), units.FormatBytes(e.options.Memory)))
	}
}

func (e *execution) run(plan *campaign.Plan, places []int, out string) error {
	if e.cluster.engine == slurmEngine {
		return e.submit(plan, out)
	}
	options := e.options
	var finish func()
	options.Progress, finish = showProgress(e.command, "replaying")
	defer finish()
	return plan.Run(e.command.Context(), places, options)
}

func (e *execution) publish(plan *campaign.Plan, record campaign.Manifest, out string, render renderer) error {
	record.Inputs, record.Plan, record.Build = append(record.Inputs, plan.Inputs...), plan.ID, plan.Build()
	for _, name := range []string{"server-config", "shield-config"} {
		if path, _ := e.command.Flags().GetString(name); path != "" {
			record.AddInput(e.command.Context(), path)
		}
	}
	record.Workers = cmp.Or(e.options.Workers, runtime.GOMAXPROCS(0))
	if e.shard.Count > 1 {
		record.Shard = fmt.Sprintf("%d/%d", e.shard.Index, e.shard.Count)
	}
	err := outFolder(e.command, out).Update(func() (files.Set, error) {
		plan.Load(plan.Places()) // other shards may have finished meanwhile
		var results []harness.Result
		results, record.Places = plan.Results(plan.Places())
		for _, place := range plan.Lacking(plan.Places()) {
			record.Missing = append(record.Missing, plan.Label(place))
		}
		set, err := campaign.FolderFiles(reports.NewTable(results), record, render)
		if err == nil && e.experiment != nil {
			set[papers.ExperimentFile] = e.experiment
		}
		return set, err
	})
	if err == nil {
		err = campaign.End(out)
	}
	if err != nil {
		return err
	}
	if len(record.Missing) == 0 {
		plan.Tidy()
	}
	sayWritten(e.command, out, record)
	return nil
}

func sayWritten(command *cobra.Command, out string, record campaign.Manifest) {
	line := "wrote " + filepath.Join(out, reports.ReportFile)
	if missing := len(record.Missing); missing > 0 {
		line += fmt.Sprintf(", with %d of %d cells so far", len(record.Places), len(record.Places)+missing)
	}
	say(command, line)
}

// sayBandwidths shows the units and mean rates that were read, since some formats leave them to a guess.
func sayBandwidths(command *cobra.Command, parts []campaign.Part) {
	said := map[string]bool{}
	for _, part := range parts {
		for _, bandwidth := range part.Sweep.Bandwidths {
			if len(bandwidth.Files) > 0 && !said[bandwidth.Name] {
				said[bandwidth.Name] = true
				say(command, bandwidth.Name+": "+settings.DescribeBandwidth(bandwidth))
			}
		}
	}
}

// warnOf prints each distinct note once, up to a screenful.
func warnOf(command *cobra.Command, results []harness.Result) {
	const most = 20
	seen := map[[2]string]bool{}
	for _, result := range results {
		for _, note := range result.Notes {
			if key := [2]string{result.Trace, note}; !seen[key] {
				if seen[key] = true; len(seen) <= most {
					warn(command, result.Trace, []string{note})
				}
			}
		}
	}
	if len(seen) > most {
		say(command, fmt.Sprintf("warning: %d more notes are kept with the results", len(seen)-most))
	}
}
