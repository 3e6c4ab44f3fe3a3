package app

import (
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/streamreplay/replay/app/internal/compare"
	"github.com/streamreplay/replay/app/internal/settings"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/reports"
)

func init() { register(compareCommand) }

func compareCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "compare OLD NEW",
		Short: "Say what changed between two folders of results",
		Long: "Compare matches the cells of two runs and prints what changed, regressions first.\n" +
			"Simulated metrics are exact, so any change is real. Speed is tested if both runs used --repeat.\n" +
			"The exit status is 0 only if the runs did the same work, both ended, and nothing got worse; else 1.",
		Example: "  replay run trace.parquet --repeat 10 --out before\n  replay run trace.parquet --repeat 10 --out after\n" +
			"  replay compare before after\n  replay compare before after --threshold 0.5% --format markdown",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 2 {
				return fmt.Errorf("compare needs two folders of results, the old and the new, and got %d; see `replay compare --help`", len(args))
			}
			return nil
		},
	}
	var format reports.Format
	tolerance, flags := compare.DefaultTolerance, command.Flags()
	settings.Under(flags, settings.Goal, func() {
		flags.Var(thresholdFlag(&tolerance.Metrics), "threshold", "how much worse a simulated metric may get, as a share of its old value")
		flags.Var(settings.Choice(&tolerance.FailOn, compare.AnyRegression, compare.AnyChange), "fail-on", "with change, a simulated metric fails even if it got better")
		flags.Var(thresholdFlag(&tolerance.Speed), "speed-threshold", "how much longer replay may take")
	})
	bindFormat(command, &format, "how to print the comparison", reports.Text, reports.Markdown, reports.JSON)
	command.RunE = func(_ *cobra.Command, paths []string) error {
		before, err := compare.Load(paths[0])
		if err != nil {
			return err
		}
		after, err := compare.Load(paths[1])
		if err != nil {
			return err
		}
		comparison := compare.Runs(before, after, tolerance)
		switch output := command.OutOrStdout(); format {
		case reports.JSON:
			err = printJSON(output, comparison)
		case reports.Markdown:
			_, err = output.Write(comparison.Markdown())
		default:
			err = comparison.PrintText(output)
		}
		if err == nil && !comparison.Passed() {
			return errRegression
		}
		return err
	}
	return command
}

// thresholdFlag takes no bare number but 0, since 0.5 could be a half or a half per cent.
func thresholdFlag(share *float64) pflag.Value {
	parse := func(text string) (float64, error) {
		if text == "0" {
			return 0, nil
		}
		percent, err := units.ParsePercent(text)
		if err != nil {
			return 0, err
		}
		return percent.Share(), nil
	}
	return settings.ValueOf("percent", share, parse, func(share float64) string { return fmt.Sprintf("%g%%", 100*share) })
}
