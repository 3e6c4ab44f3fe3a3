package app

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/streamreplay/replay/app/internal/campaign"
	"github.com/streamreplay/replay/app/internal/settings"
	"github.com/streamreplay/replay/app/internal/slurm"
	"github.com/streamreplay/replay/internal/base/units"
)

type engine string

const (
	localEngine engine = "local"
	slurmEngine engine = "slurm"
)

// cluster is the flags that send cells to other machines.
type cluster struct {
	engine         engine
	settings       slurm.Settings
	tasks, retries int
	dryRun         bool
}

func bindCluster(command *cobra.Command) *cluster {
	c, flags := &cluster{engine: localEngine}, command.Flags()
	settings.Under(flags, settings.Cluster, func() {
		flags.Var(settings.Choice(&c.engine, localEngine, slurmEngine), "engine", "where the cells run")
		flags.StringVar(&c.settings.Partition, "partition", "", "Slurm partition")
		flags.StringVar(&c.settings.Account, "account", "", "Slurm account")
		flags.Var(settings.Func("duration", "", func(text string) error {
			if limit, err := units.ParseDuration(text); err == nil {
				text = strconv.Itoa(int(math.Ceil(limit.Minutes())))
			}
			c.settings.TimeLimit = text
			return nil
		}), "time-limit", "Slurm time limit of each task, like 2h or 1-12:00:00")
		flags.IntVar(&c.tasks, "tasks", 0, "most Slurm tasks (default one for four cells, up to 64)")
		flags.IntVar(&c.retries, "retries", 2, "times to resubmit the cells that Slurm tasks left undone")
		flags.BoolVar(&c.dryRun, "dry-run", false, "print the Slurm script, and submit nothing")
	})
	return c
}

func (c *cluster) check(out string, shard campaign.Shard) error {
	switch {
	case c.engine == localEngine && (c.dryRun || c.tasks != 0 || c.settings != slurm.Settings{}):
		return errors.New("--dry-run, --tasks, --partition, --account and --time-limit need --engine slurm")
	case c.engine == slurmEngine && out == "":
		return errors.New("--engine slurm needs --out, a folder that the nodes share")
	case c.engine == slurmEngine && shard.Count > 0:
		return errors.New("--engine slurm makes its own shards; leave out --shard")
	case c.tasks < 0 || c.retries < 0:
		return errors.New("--tasks and --retries cannot be negative")
	}
	return c.settings.Check()
}

func (e *execution) submit(plan *campaign.Plan, out string) error {
	ctx := e.command.Context()
	binary, binaryErr := os.Executable()
	workDir, dirErr := os.Getwd()
	if err := cmp.Or(binaryErr, dirErr); err != nil {
		return err
	}
	command := slices.DeleteFunc(append([]string{binary}, arguments(ctx)...), func(word string) bool { return word == "--dry-run" })
	submission := &slurm.Submission{
		Settings: e.cluster.settings, Plan: plan, Command: command, WorkDir: workDir, Out: out,
		MostTasks: e.cluster.tasks, Retries: e.cluster.retries, CPUs: e.options.Workers,
		Say: func(line string) { say(e.command, line) },
	}
	if e.options.Tight {
		submission.Memory = e.options.Memory
	}
	if e.cluster.dryRun {
		return submission.DryRun(ctx, e.command.OutOrStdout())
	}
	update, finish := showProgress(e.command, "on Slurm")
	defer finish()
	tenthsSaid := 0
	submission.Progress = func(done, total int) {
		if update != nil {
			update(float64(done) / float64(total))
		} else if tenths := 10 * done / total; tenths > tenthsSaid {
			tenthsSaid = tenths
			say(e.command, fmt.Sprintf("%d of %d cells done", done, total))
		}
	}
	return submission.Run(ctx)
}

// runTask is execute inside a Slurm task: it only stores its cells.
func (e *execution) runTask(parts []campaign.Part, out string) error {
	task, err := slurm.CurrentTask()
	if err != nil || task.Out != out { // another folder of the same command has rounds of its own
		return err
	}
	e.options = campaign.Options{Workers: task.CPUs, Memory: task.Memory, Tight: true}
	e.limitMemory()
	plan, err := campaign.NewPlan(e.command.Context(), parts, out, task.Inputs)
	if err != nil {
		return err
	}
	if plan.ID != task.Plan || plan.Build() != task.Build {
		return errors.New("the binary or the experiment has changed since this task was submitted; submit again")
	}
	plan.Load(task.Places)
	return plan.Run(e.command.Context(), task.Places, e.options)
}
