package app

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/streamreplay/replay/app/internal/campaign"
	"github.com/streamreplay/replay/app/internal/live"
	"github.com/streamreplay/replay/app/internal/settings"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/internal/engine/server"
	"github.com/streamreplay/replay/internal/render/folder"
	"github.com/streamreplay/replay/reports"
	"github.com/streamreplay/replay/trace"
)

func init() { register(liveCommand) }

type liveRunner struct {
	command       *cobra.Command
	input         input
	sweep         func() (harness.Sweep, error)
	deployment    *settings.Deployment
	settings      live.Settings
	proxy, origin string
	allowRemote   bool
	out           string
	format        reports.Format
}

func liveCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "live TRACE...",
		Short: "Measure a real proxy, by playing a trace's clients and origin round it",
		Long: "Send a trace's requests to a proxy that you have started, be the origin that it fetches from, and check every body.\n" +
			"With --server or --server-config, the prediction stands beside the measurement. Only --proxy is ever contacted.",
		Example: "  replay live trace.parquet --proxy http://127.0.0.1:8080 --origin 127.0.0.1:9000\n" +
			"  replay live access.log --proxy http://127.0.0.1:8080 --origin 127.0.0.1:9000 --server-config nginx.conf --out measured",
		Args: needs("a trace"),
	}
	flags := command.Flags()
	l := &liveRunner{command: command, settings: live.Settings{Speed: 1, Timeout: 15 * time.Second}}
	settings.Under(flags, settings.Proxy, func() {
		flags.StringVar(&l.proxy, "proxy", "", "the `URL` of the proxy, like http://127.0.0.1:8080")
		flags.StringVar(&l.origin, "origin", "", "the `address` to be the origin on, which is the proxy's upstream, like 127.0.0.1:9000")
		flags.Var(settings.ValueOf("factor", &l.settings.Speed, live.ParseSpeed, live.Speed.String), "speed", "play this many times faster; max sends one request at a time, as fast as they are answered")
		flags.StringVar(&l.settings.Host, "host", "", "the `name` to send in the Host header (default the proxy's address)")
		flags.Var(settings.ValueOf("duration", &l.settings.Timeout, units.ParseDuration, units.FormatDuration), "timeout", "stop once a request has made no progress for this long")
		flags.BoolVar(&l.allowRemote, "allow-remote", false, "accept addresses that are not loopback")
	})
	l.sweep, l.deployment = settings.BindOneCell(flags, "cost-ratio")
	bindFolder(command, &l.out, "write the results and a report to this `folder`")
	bindFormat(command, &l.format, "how to print the results", reports.Text, reports.Markdown, reports.CSV, reports.JSON)
	l.input = bindInput(command)
	command.RunE = func(_ *cobra.Command, paths []string) error { return l.run(paths) }
	return command
}

// check refuses what it can before anything is read or sent.
func (l *liveRunner) check() (sweep harness.Sweep, err error) {
	given := l.command.Flags().Changed
	switch {
	case l.proxy == "" || l.origin == "":
		return sweep, errors.New("live needs --proxy, where to send requests, and --origin, where the proxy fetches from; see `replay live --help`")
	case l.settings.Timeout <= 0:
		return sweep, errors.New("--timeout must be above 0")
	case strings.ContainsFunc(l.settings.Host, func(c rune) bool { return c <= ' ' || c > '~' || c == '/' }):
		return sweep, fmt.Errorf("--host is %q; give a name like cdn.example.com", l.settings.Host)
	}
	if l.settings.Endpoints, err = live.CheckEndpoints(l.proxy, l.origin, l.allowRemote); err != nil {
		return sweep, err
	}
	if sweep, err = l.sweep(); err != nil {
		return sweep, err
	}
	l.settings.CostRatio, l.settings.OriginRTT, l.settings.OriginRate = sweep.CostRatio, sweep.OriginRTT, sweep.OriginRate
	l.settings.Record = given("server") || given("server-config")
	switch {
	case !l.settings.Record && (given("cache-size") || given("policy")):
		return sweep, errors.New("--cache-size and --policy describe a prediction; name its --server too")
	case l.settings.Record && !given("server-config") && !given("cache-size") && server.Spec(sweep.Servers[0]).Capacity() == 0:
		return sweep, errors.New("a prediction needs the size of the proxy's cache; give --cache-size")
	}
	out := outFolder(l.command, l.out)
	return sweep, cmp.Or(campaign.CheckKind(out, true), campaign.CheckFolder(out))
}

func (l *liveRunner) run(paths []string) error {
	ctx := l.command.Context()
	sweep, err := l.check()
	if err != nil {
		return err
	}
	record := campaign.NewManifest(append([]string{"replay"}, arguments(ctx)...))
	var digest string
	l.input.follow(l.command, l.deployment, paths)
	l.input.check = func(read []string) (err error) {
		record.Inputs, digest, err = campaign.Identify(ctx, campaign.Part{Files: read, Recipe: settings.Recipe(*l.input.options)})
		return err
	}
	opened, err := l.input.open(l.command, false, paths...)
	if err != nil {
		return err
	}
	defer opened.Close()
	if path, _ := l.command.Flags().GetString("server-config"); path != "" {
		record.AddInput(ctx, path)
	}
	warn(l.command, opened.Name(), opened.Notes())
	results, failure := l.measure(ctx, opened, sweep)
	if results == nil {
		return failure
	}
	for i := range results {
		results[i].Input, record.Places = digest, append(record.Places, i)
	}
	if failure != nil {
		record.Missing = []string{"the rest of the trace"}
	}
	said := opened.Notes()
	for _, result := range results {
		fresh := slices.DeleteFunc(slices.Clone(result.Notes), func(note string) bool { return slices.Contains(said, note) })
		warn(l.command, opened.Name(), fresh)
		said = slices.Concat(said, fresh)
	}
	return errors.Join(failure, l.print(results), l.publish(results, record))
}

// measure returns the measurement, even with an error, and then any predictions.
func (l *liveRunner) measure(ctx context.Context, opened *trace.Trace, sweep harness.Sweep) ([]harness.Result, error) {
	set := (*rows.Set)(opened)
	if l.out != "" {
		if err := campaign.Begin(l.out); err != nil {
			return nil, err
		}
	}
	if takes := l.settings.Speed.Duration(set.Summary()); takes > time.Minute {
		say(l.command, fmt.Sprintf("this will take %s; --speed shortens it, and Ctrl-C keeps the counts so far", units.FormatDuration(takes.Round(time.Second))))
	}
	var finish func()
	l.settings.Progress, finish = showProgress(l.command, "playing")
	measured, err := live.Run(ctx, set, l.settings)
	if finish(); measured == nil {
		return nil, err
	}
	measured.Result.Settings = sweep.Settings() + " speed=" + l.settings.Speed.String()
	results := []harness.Result{measured.Result}
	if err != nil || !l.settings.Record {
		return results, err
	}
	if measured.Played != nil {
		defer measured.Played.Close()
	}
	predicted, err := harness.Run(ctx, (*trace.Trace)(cmp.Or(measured.Played, set)), sweep)
	return append(results, predicted...), err
}

func (l *liveRunner) print(results []harness.Result) error {
	output := l.command.OutOrStdout()
	switch l.format {
	case reports.Text:
		return live.Print(output, results)
	case reports.Markdown:
		_, err := output.Write(live.Markdown(results))
		return err
	}
	return reports.NewTable(results).Print(output, l.format)
}

func (l *liveRunner) publish(results []harness.Result, record campaign.Manifest) error {
	if l.out == "" || results[0].Requests == 0 { // nothing is worth an earlier run's results
		return nil
	}
	set, err := reports.NewTable(results).DataFiles()
	if err != nil {
		return err
	}
	set[folder.Report] = live.Markdown(results)
	if set[campaign.ManifestFile], err = record.JSON(); err != nil {
		return err
	}
	if err := outFolder(l.command, l.out).Publish(set); err != nil {
		return err
	}
	say(l.command, "wrote "+filepath.Join(l.out, folder.Report))
	return campaign.End(l.out)
}
