package sizing

import (
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/engine/lrucurve"
	"github.com/streamreplay/replay/trace"
)

// replayer does the replays of one study. Its sweep has one segment length,
// playout and bandwidth.
type replayer struct {
	trace    *trace.Trace
	sweep    harness.Sweep
	study    *Study
	progress *progress
}

// progress has each round of replays cover a share of what is left.
type progress struct {
	report func(done float64)
	done   float64
}

func (p *progress) round() func(float64) {
	if p.report == nil {
		return nil
	}
	from, width := p.done, (1-p.done)/8
	p.done += width
	return func(done float64) { p.report(from + done*width) }
}

// replay runs each of a sweep's policies at the sizes wanted of it, and passes
// on the results of one size under every seed.
func (r *replayer) replay(ctx context.Context, sweep harness.Sweep, wanted [][]int64, visit func(policy int, results []harness.Result)) error {
	sizes := slices.Compact(slices.Sorted(slices.Values(slices.Concat(wanted...))))
	sweep.CacheSizes = make([]harness.CacheSize, len(sizes))
	for i, size := range sizes {
		var err error
		if sweep.CacheSizes[i], err = harness.ParseCacheSize(strconv.FormatInt(size, 10)); err != nil {
			return err
		}
	}
	policyOf := map[string]int{}
	for i, spec := range sweep.Policies {
		policyOf[spec.Text] = i
	}
	cells := sweep.Cells()
	sweep.Skip = func(index int) bool {
		cell := cells[index]
		return !slices.ContainsFunc(wanted[policyOf[cell.Policy]], func(size int64) bool { return strconv.FormatInt(size, 10) == cell.CacheSize })
	}
	sweep.Progress = r.progress.round()
	results, err := harness.Run(ctx, r.trace, sweep)
	if err != nil {
		return err
	}
	for seeds := range slices.Chunk(results, len(sweep.Seeds)) {
		visit(policyOf[seeds[0].Policy], seeds)
	}
	return nil
}

func (r *replayer) infinite(ctx context.Context) (result harness.Result, err error) {
	sweep := r.sweep
	sweep.Seeds = sweep.Seeds[:1]
	keepsAll := "fifo"
	if r.study.server.IsNamed() {
		keepsAll = ownEviction
	}
	if sweep.Policies, err = harness.ParsePolicies(keepsAll); err != nil {
		return result, err
	}
	err = r.replay(ctx, sweep, [][]int64{{math.MaxInt64}}, func(_ int, results []harness.Result) { result = results[0] })
	return result, err
}

// grid runs from nothing to all the content, and is finer where answers usually lie.
func (r *replayer) grid() (sizes []int64) {
	content := r.trace.Summary().ObjectBytes
	if r.study.Goal.OnlyListed {
		for _, size := range r.sweep.CacheSizes {
			sizes = append(sizes, size.Bytes(content))
		}
		return slices.Compact(slices.Sorted(slices.Values(sizes)))
	}
	sizes = []int64{0, content, r.study.ample()}
	for _, share := range []float64{1e-6, 1e-5, 1e-4, 3e-4, 0.001, 0.002, 0.005, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7} {
		sizes = append(sizes, lrucurve.Round(int64(share*float64(content))))
	}
	return slices.Compact(slices.Sorted(slices.Values(sizes)))
}
