package app

import (
	"cmp"
	"errors"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/streamreplay/replay/app/internal/settings"
	"github.com/streamreplay/replay/app/internal/sizing"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/reports"
)

func init() { register(sizeCommand) }

type sizer struct {
	command    *cobra.Command
	input      input
	sweep      func() (harness.Sweep, error)
	deployment *settings.Deployment
	goal       sizing.Goal
	prices     sizing.Prices
	// execution is only for its workers and memory.
	execution execution
	out       string
	format    reports.Format
}

func sizeCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "size TRACE...",
		Short: "Find the smallest cache that meets a target, or the cheapest",
		Long: "Find, for each policy, the smallest cache that meets --target, or the cheapest at --disk-price and --origin-price.\n" +
			"With both, it is the cheapest that meets the target. A GB is 10^9 bytes, and a month is 30 days.",
		Example: "  replay size trace.parquet --target byte_hit_ratio=0.9\n" +
			"  replay size trace.parquet --policy lru,s3fifo --warmup 20% --disk-price 0.08 --origin-price 0.02 --out sizes\n" +
			"  replay size access.log --server-config /etc/nginx/nginx.conf --target origin_offload=80%",
		Args: needs("a trace"),
	}
	flags := command.Flags()
	s := &sizer{command: command, execution: execution{command: command}, goal: sizing.Goal{Precision: 0.001}}
	settings.Under(flags, settings.Goal, func() {
		flags.Var(settings.Func("metric=value", "", s.setTarget), "target", "what to equal or better, like byte_hit_ratio=0.9 or startup_delay_p95_s=200ms")
		unset := func(float64) string { return "" }
		flags.Var(settings.ValueOf("price", &s.prices.Disk, sizing.ParsePrice, unset), "disk-price", "cost of a GB of cache for a month (0.08), or of another unit (80/TB)")
		flags.Var(settings.ValueOf("price", &s.prices.Origin, sizing.ParsePrice, unset), "origin-price", "cost of a GB that the origin sends (0.02), or of another unit (20/TB)")
		flags.Var(settings.Func("share", "0.1%", s.setPrecision), "precision", "how closely to search by replay; 0% is to the byte")
	})
	s.sweep, s.deployment = settings.BindDeployed(flags)
	listed := flags.Lookup("cache-size")
	listed.Usage, listed.DefValue = "choose only among these sizes", ""
	flags.Lookup("window").Hidden = true
	bindFolder(command, &s.out, "write the answers, the curves, a report and figures to this `folder`")
	bindFormat(command, &s.format, "how to print the answers", reports.Text, reports.Markdown, reports.CSV, reports.JSON)
	s.execution.bindMachine()
	s.input = bindInput(command)
	command.RunE = func(_ *cobra.Command, paths []string) error { return s.run(paths) }
	return command
}

func (s *sizer) setTarget(text string) (err error) {
	if s.goal.Target != nil {
		return errors.New("there is already a target; size for one at a time")
	}
	s.goal.Target, err = sizing.ParseTarget(text)
	return err
}

func (s *sizer) setPrecision(text string) error {
	percent, err := units.ParsePercent(text)
	if err != nil {
		return err
	}
	if s.goal.Precision = percent.Share(); s.goal.Precision >= 1 {
		return errors.New("it must be below 100%")
	}
	return nil
}

// completeGoal checks the flags that depend on each other.
func (s *sizer) completeGoal() error {
	given := s.command.Flags().Changed
	switch {
	case given("disk-price") != given("origin-price"):
		return errors.New("the cheapest size depends on both --disk-price and --origin-price; give the other too")
	case given("disk-price"):
		s.goal.Prices = &s.prices
	case s.goal.Target == nil:
		return errors.New("size needs a goal: --target byte_hit_ratio=0.9, or --disk-price and --origin-price")
	}
	if given("window") {
		return errors.New("size judges the whole trace; use --window with `replay run`")
	}
	s.goal.OnlyListed = given("cache-size")
	return nil
}

func (s *sizer) run(args []string) error {
	sweep, err := s.sweep()
	if err := cmp.Or(err, s.completeGoal(), outFolder(s.command, s.out).Check(sizing.AnswersFile, sizing.CurvesFile)); err != nil {
		return err
	}
	if err := allowCode(s.command, "", sweep.Policies); err != nil {
		return err
	}
	s.input.follow(s.command, s.deployment, args)
	s.execution.limitMemory()
	sweep.Workers, sweep.Memory = s.execution.options.Workers, s.execution.options.Memory
	resolved, err := settings.ResolveInputs(s.command.Context(), *s.input.options, args)
	if err != nil {
		return err
	}
	var studies []*sizing.Study
	for _, in := range resolved {
		more, err := s.size(in, sweep)
		if err != nil {
			return err
		}
		var said []string
		for _, study := range more {
			notes := slices.DeleteFunc(study.Notes(), func(note string) bool { return slices.Contains(said, note) })
			said = append(said, notes...)
			warn(s.command, in.Name, notes)
			if !isRead(s.command, s.format) {
				warnOfDoubts(s.command, in.Name, study.Doubts())
			}
		}
		studies = append(studies, more...)
	}
	if err := sizing.Print(s.command.OutOrStdout(), studies, s.format); err != nil || s.out == "" {
		return err
	}
	if err := outFolder(s.command, s.out).Publish(sizing.Files(studies)); err != nil {
		return err
	}
	say(s.command, "wrote "+filepath.Join(s.out, sizing.ReportFile))
	return nil
}

func (s *sizer) size(in settings.Source, sweep harness.Sweep) ([]*sizing.Study, error) {
	opened, err := s.input.open(s.command, false, in.Files...)
	if err != nil {
		return nil, err
	}
	defer opened.Close()
	(*rows.Set)(opened).Rename(in.Name)
	var finish func()
	sweep.Progress, finish = showProgress(s.command, "searching")
	defer finish()
	return sizing.Run(s.command.Context(), opened, sweep, s.goal)
}
