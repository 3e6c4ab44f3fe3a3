// Command judge measures playhead against every other online policy, and prints
// the table of docs/playhead.md. Its arguments are trace files to add.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/policies"
	_ "github.com/streamreplay/replay/policies/all"
	"github.com/streamreplay/replay/tools/workload"
	"github.com/streamreplay/replay/trace"
)

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "judge:", err)
		os.Exit(2)
	}
}

func run() error {
	tuning := flag.Bool("tuning", false, "use the workloads and seeds that the constants were chosen on")
	seeds := flag.Uint64("seeds", 2, "the number of seeds to average")
	only := flag.String("only", "", "a regular expression for the workloads' names")
	without := flag.String("without", "", "policies to leave out, separated by commas")
	flag.Parse()
	chosen, err := regexp.Compile(*only)
	if err != nil {
		return fmt.Errorf("-only: %w", err)
	}
	if *seeds == 0 {
		return fmt.Errorf("-seeds must be 1 or more")
	}
	workloads, firstSeed := workload.Judging, uint64(workload.FirstJudgingSeed)
	if *tuning {
		workloads, firstSeed = workload.Tuning, workload.FirstTuningSeed
	}
	var contests []contest
	for _, w := range workloads {
		contests = append(contests, contest{w, firstSeed, *seeds})
	}
	for _, path := range flag.Args() {
		contests = append(contests, contest{fileWorkload(path), 1, 1})
	}
	field := fieldWithout(strings.Split(*without, ","))

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	fmt.Println(heading)
	for _, c := range contests {
		if !chosen.MatchString(c.Name) {
			continue
		}
		cells, err := c.play(ctx, field)
		if err != nil {
			return fmt.Errorf("%s: %w", c.Name, err)
		}
		fmt.Println(c.row(cells))
	}
	return nil
}

func fileWorkload(path string) workload.Workload {
	return workload.Workload{
		Name: filepath.Base(path), Segment: "auto", CacheSizes: []string{"1%", "5%", "10%", "20%", "40%"},
		Generate: func(ctx context.Context, _ uint64) (*trace.Trace, error) {
			return trace.Open(ctx, trace.Options{}, path)
		},
	}
}

// fieldWithout lists the rivals. Layouts are none, as with no warm-up they see the future.
func fieldWithout(left []string) (rivals []string) {
	for _, d := range policies.All() {
		if !d.Offline() && d.Needs&policies.Layout == 0 && d.Name != ours && (d.Name == floor || !slices.Contains(left, d.Name)) {
			rivals = append(rivals, d.Name)
		}
	}
	return rivals
}

type contest struct {
	workload.Workload
	firstSeed, seeds uint64
}

// play returns the standings at each cache size.
func (c contest) play(ctx context.Context, rivals []string) (cells []standings, err error) {
	sweep := harness.DefaultSweep()
	if sweep.Policies, err = harness.ParsePolicies(append([]string{ours, ceiling}, rivals...)...); err != nil {
		return nil, err
	}
	if sweep.CacheSizes, err = harness.ParseCacheSizes(c.CacheSizes...); err != nil {
		return nil, err
	}
	if sweep.Segments, err = harness.ParseSegments(c.Segment); err != nil {
		return nil, err
	}
	for range c.CacheSizes {
		cells = append(cells, standings{rivals, map[string]score{}})
	}
	for seed := c.firstSeed; seed < c.firstSeed+c.seeds; seed++ {
		requests, err := c.Generate(ctx, seed)
		if err != nil {
			return nil, err
		}
		results, err := harness.Run(ctx, requests, sweep)
		_ = requests.Close()
		if err != nil {
			return nil, err
		}
		for _, result := range results {
			cells[slices.Index(c.CacheSizes, result.CacheSize)].add(result, 1/float64(c.seeds))
		}
	}
	return cells, nil
}
