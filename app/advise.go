package app

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/streamreplay/replay/app/internal/advise"
	"github.com/streamreplay/replay/app/internal/nginxconf"
	"github.com/streamreplay/replay/app/internal/settings"
	"github.com/streamreplay/replay/app/internal/sizing"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/render/folder"
	"github.com/streamreplay/replay/reports"
)

func init() { register(adviseCommand) }

type adviser struct {
	command    *cobra.Command
	input      input
	sweep      func() (harness.Sweep, error)
	deployment *settings.Deployment
	prices     sizing.Prices
	// execution is only for its workers and memory.
	execution execution
	out       string
	format    reports.Format
}

func adviseCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "advise LOG...",
		Short: "Say which of your server's settings to change, and what each saves",
		Long: "Replay a log under the server's settings, then under the changes that the server offers, and rank them by origin bytes saved.\n" +
			"A change that could serve wrong or stale content, or that needs more hardware, is marked and kept out of the safe set.",
		Example: "  replay advise /var/log/nginx/ --server-config /etc/nginx/nginx.conf --out advice\n" +
			"  replay advise logs/ --server varnish --cache-size 64GiB --origin-price 0.02",
		Args: needs("a log"),
	}
	flags := command.Flags()
	a := &adviser{command: command, execution: execution{command: command}}
	a.sweep, a.deployment = settings.BindOneCell(flags, "warmup", "edges", "shield-size", "shield-server", "shield-policy", "shield-config", "shield-zone")
	settings.Under(flags, settings.Goal, func() {
		unset := func(float64) string { return "" }
		flags.Var(settings.ValueOf("price", &a.prices.Origin, sizing.ParsePrice, unset), "origin-price", "cost of a GB that the origin sends (0.02), or of another unit (20/TB)")
		flags.Var(settings.ValueOf("price", &a.prices.Disk, sizing.ParsePrice, unset), "disk-price", "cost of a GB of cache for a month, to set against a change that adds some")
	})
	bindFolder(command, &a.out, "write a report, and advised.conf with the safe set applied, to this `folder`")
	bindFormat(command, &a.format, "how to print the advice", reports.Text, reports.Markdown, reports.JSON)
	a.execution.bindMachine()
	a.input = bindInput(command)
	command.RunE = func(_ *cobra.Command, paths []string) error { return a.run(paths) }
	return command
}

func (a *adviser) question() (advise.Question, error) {
	sweep, err := a.sweep()
	if err != nil {
		return advise.Question{}, err
	}
	if a.prices.Disk > 0 && !a.command.Flags().Changed("origin-price") {
		return advise.Question{}, errors.New("money saved depends on --origin-price; give that too")
	}
	a.execution.limitMemory()
	sweep.Workers, sweep.Memory = a.execution.options.Workers, a.execution.options.Memory
	configs := map[advise.Tier]*nginxconf.Config{advise.Edge: a.deployment.Config, advise.Shield: a.deployment.ShieldConfig}
	maps.DeleteFunc(configs, func(_ advise.Tier, config *nginxconf.Config) bool { return config == nil })
	question := advise.Question{Sweep: sweep, Configs: configs, Prices: a.prices}
	return question, cmp.Or(question.Check(), a.checkOut(configs))
}

func (a *adviser) checkOut(configs map[advise.Tier]*nginxconf.Config) error {
	names := slices.Sorted(maps.Values(advise.ConfigFiles))
	for _, config := range configs {
		for _, name := range names {
			written := filepath.Join(a.out, name)
			if a.out != "" && slices.ContainsFunc(config.Files(), func(read string) bool { return sameFile(read, written) }) {
				return fmt.Errorf("%s is part of the configuration that is being read; choose another --out", written)
			}
		}
	}
	return outFolder(a.command, a.out).Check(append(names, advise.DataFile)...)
}

func (a *adviser) run(paths []string) error {
	question, err := a.question()
	if err != nil {
		return err
	}
	a.input.follow(a.command, a.deployment, paths)
	opened, err := a.input.open(a.command, false, paths...)
	if err != nil {
		return err
	}
	defer opened.Close()
	var finish func()
	question.Sweep.Progress, finish = showProgress(a.command, "trying changes")
	advice, err := advise.Run(a.command.Context(), opened, question)
	if finish(); err != nil {
		return err
	}
	warn(a.command, opened.Name(), advice.Today.Notes)
	if err := a.print(advice); err != nil || a.out == "" {
		return err
	}
	set, err := advice.Files()
	if err == nil {
		err = outFolder(a.command, a.out).Publish(set)
	}
	for _, name := range []string{folder.Report, advise.ConfigFiles[advise.Edge], advise.ConfigFiles[advise.Shield]} {
		if err == nil && set[name] != nil {
			say(a.command, "wrote "+filepath.Join(a.out, name))
		}
	}
	return err
}

func (a *adviser) print(advice *advise.Advice) (err error) {
	var content []byte
	switch a.format {
	case reports.JSON:
		if say(a.command, advice.Fit()); !advice.HeldBack() {
			say(a.command, advice.Headline())
		}
		warnOfDoubts(a.command, advice.Today.Trace, advice.Doubts)
		content, err = advice.JSON()
	case reports.Markdown:
		content = advice.Markdown(nil)
	default:
		return advice.Print(a.command.OutOrStdout())
	}
	if err == nil {
		_, err = a.command.OutOrStdout().Write(content)
	}
	return err
}
