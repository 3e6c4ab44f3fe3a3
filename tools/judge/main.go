// Command judge measures playhead against every other online policy, and prints
// the tables of docs/playhead.md. Its arguments are trace files, each with an
// optional segment after an @, like films.csv@10s.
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
	seeds := flag.Uint64("seeds", 1, "the number of seeds to average")
	only := flag.String("only", "", "a regular expression for the workloads' names")
	rivals := flag.String("rivals", "", "the rivals, separated by commas (default every online policy that is not slow)")
	slow := flag.Bool("slow", false, "add the slow policies to the default rivals")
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
	var files, generated []contest
	for _, argument := range flag.Args() {
		files = append(files, contest{fileWorkload(argument), 1, 1})
	}
	for _, w := range workloads {
		generated = append(generated, contest{w, firstSeed, *seeds})
	}
	field := onlineRivals(*slow)
	if *rivals != "" {
		field = strings.Split(*rivals, ",")
	}

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	fmt.Printf("Rivals: %s.\n", strings.Join(field, ", "))
	for _, contests := range [][]contest{files, generated} {
		contests = slices.DeleteFunc(contests, func(c contest) bool { return !chosen.MatchString(c.Name) })
		if err := printTable(ctx, contests, field); err != nil {
			return err
		}
	}
	return nil
}

func printTable(ctx context.Context, contests []contest, rivals []string) error {
	if len(contests) == 0 {
		return nil
	}
	fmt.Printf("\n%s\n", heading)
	var all []standings
	for _, c := range contests {
		cells, err := c.play(ctx, rivals)
		if err != nil {
			return fmt.Errorf("%s: %w", c.Name, err)
		}
		fmt.Println(c.row(cells))
		all = append(all, cells...)
	}
	fmt.Printf("\n%s\n", summary(all))
	return nil
}

func fileWorkload(argument string) workload.Workload {
	path, segment := argument, "auto"
	if at := strings.LastIndex(argument, "@"); at >= 0 {
		if _, err := harness.ParseSegmenting(argument[at+1:]); err == nil {
			path, segment = argument[:at], argument[at+1:]
		}
	}
	return workload.Workload{
		Name: filepath.Base(argument), Segment: segment, CacheSizes: []string{"1%", "5%", "20%", "40%"},
		Generate: func(ctx context.Context, _ uint64) (*trace.Trace, error) {
			return trace.Open(ctx, trace.Options{}, path)
		},
	}
}

// onlineRivals leaves out the layouts, as with no warm-up they see the future.
func onlineRivals(withSlow bool) (rivals []string) {
	for _, d := range policies.All() {
		if !d.Offline() && d.Needs&policies.Layout == 0 && d.Name != ours && (withSlow || !d.Slow) {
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
	if sweep.Policies, err = harness.ParsePolicies(append([]string{ours, floor, ceiling}, rivals...)...); err != nil {
		return nil, err
	}
	if sweep.CacheSizes, err = harness.ParseCacheSizes(c.CacheSizes...); err != nil {
		return nil, err
	}
	if sweep.Segments, err = harness.ParseSegments(c.Segment); err != nil {
		return nil, err
	}
	for range c.CacheSizes {
		cells = append(cells, standings{rivals, map[string]float64{}})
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
