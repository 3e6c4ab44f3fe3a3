// Package sizing finds the smallest cache that meets a target, or the cheapest.
package sizing

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/server"
	"github.com/streamreplay/replay/internal/engine/tape"
	"github.com/streamreplay/replay/internal/render/answer"
	"github.com/streamreplay/replay/trace"
)

// Study is the answers for one trace under one server, segment length, playout and bandwidth.
type Study struct {
	Goal Goal
	// Infinite is the replay of the server with no limit on its size.
	// Its Cell says what the study is of.
	Infinite harness.Result
	// Span is the scored part of the trace, if there are prices.
	Span time.Duration
	// Floor is the size below which the upper bound on byte hits rules the
	// target out, or 0 if the bound says nothing of it.
	Floor int64
	// Grid is the sizes that every search starts from.
	Grid    []int64
	Answers []*Answer

	server      server.Spec
	clockDoubts []answer.Doubt
}

// Answer is the outcome for one policy.
type Answer struct {
	Policy  string
	Offline bool
	Status  Status
	// Chosen is the size found or, if there is none, the one that came closest.
	Chosen Point
	// Exact is set if no smaller cache at all meets the target, or none meets it.
	Exact bool
	// Curve is every size tried, ascending.
	Curve []Point
	Notes []string

	// replays are those of the size found, one for each seed.
	replays []harness.Result
	server  string
}

// Status says whether a size was found.
type Status string

// The statuses.
const (
	Found Status = "found"
	// AboveCeiling means that the infinite cache misses the target too.
	AboveCeiling Status = "above-ceiling"
	NotReached   Status = "not-reached"
)

// Point is a policy's figures at one size, as means over the seeds.
type Point struct {
	CacheBytes int64
	// Value is the target's metric, or NaN without a target.
	Value                               float64
	HitRatio, ByteHitRatio, OriginBytes float64
	// The costs are for a Month, or NaN without prices.
	DiskCost, OriginCost float64
}

// Cost returns the total for a Month.
func (p Point) Cost() float64 { return p.DiskCost + p.OriginCost }

// Ceiling returns the infinite cache's value of the target's metric, or NaN.
func (s *Study) Ceiling() float64 { return s.point([]harness.Result{s.Infinite}).Value }

// point summarises the results of one size under each seed.
func (s *Study) point(results []harness.Result) Point {
	// Summing differences keeps the mean of equal values exactly that value.
	mean := func(of func(*harness.Result) float64) float64 {
		first, offset := of(&results[0]), 0.0
		for i := range results {
			offset += of(&results[i]) - first
		}
		return first + offset/float64(len(results))
	}
	p := Point{
		CacheBytes: results[0].CacheBytes, Value: math.NaN(), DiskCost: math.NaN(), OriginCost: math.NaN(),
		HitRatio:     mean(func(r *harness.Result) float64 { return r.HitRatio }),
		ByteHitRatio: mean(func(r *harness.Result) float64 { return r.ByteHitRatio }),
		OriginBytes:  mean(func(r *harness.Result) float64 { return float64(r.OriginBytes) }),
	}
	if target := s.Goal.Target; target != nil {
		p.Value = mean(target.Metric.Value)
	}
	if prices := s.Goal.Prices; prices != nil {
		p.DiskCost = float64(s.disk(p.CacheBytes) / gigabyte * prices.Disk)
		p.OriginCost = float64(p.OriginBytes / gigabyte * prices.Origin * (float64(Month) / float64(s.Span)))
	}
	return p
}

// Run sizes each of a sweep's policies, with a study for each combination of its
// servers, segments, bandwidths and playouts. Progress is only a guess, since the number
// of replays is not known ahead.
func Run(ctx context.Context, t *trace.Trace, sweep harness.Sweep, goal Goal) (studies []*Study, _ error) {
	if err := sweep.Check(); err != nil {
		return nil, err
	}
	progress := &progress{report: sweep.Progress}
	sweeps, err := byServer(sweep)
	if err != nil {
		return nil, err
	}
	var variants []harness.Sweep
	for _, under := range sweeps {
		variants = append(variants, variantsOf(under)...)
	}
	for _, variant := range variants {
		r := &replayer{trace: t, sweep: variant, progress: progress, study: &Study{Goal: goal, server: server.Spec(variant.Servers[0])}}
		if err := r.prepare(ctx); err != nil {
			return nil, err
		}
		// auto may stand for a length that is listed too.
		if slices.ContainsFunc(studies, func(s *Study) bool { return s.Infinite.Cell == r.study.Infinite.Cell }) {
			continue
		}
		if err := r.solve(ctx); err != nil {
			return nil, err
		}
		studies = append(studies, r.study)
	}
	return studies, nil
}

func variantsOf(sweep harness.Sweep) (variants []harness.Sweep) {
	for segments := range slices.Chunk(sweep.Segments, 1) {
		for i := range max(1, len(sweep.Bandwidths)) {
			for playouts := range slices.Chunk(sweep.Playouts, 1) {
				variant := sweep
				variant.Segments, variant.Playouts = segments, playouts
				variant.Bandwidths = sweep.Bandwidths[i:min(i+1, len(sweep.Bandwidths))]
				variants = append(variants, variant)
			}
		}
	}
	return variants
}

// prepare learns what is the same for every policy.
func (r *replayer) prepare(ctx context.Context) (err error) {
	study := r.study
	if study.Infinite, err = r.infinite(ctx); err != nil {
		return err
	}
	if study.Goal.Prices != nil {
		if err := r.prepareBill(ctx); err != nil {
			return err
		}
	}
	if target := study.Goal.Target; target != nil && math.IsNaN(study.Ceiling()) {
		return fmt.Errorf("%s: %s does not apply to this run; choose another --target, or add --layers if it is a metric of layers", r.trace.Name(), target.Metric.Name)
	}
	study.Grid = r.grid()
	return nil
}

// prepareBill makes the bytes that are billed and the span those of the same rows.
func (r *replayer) prepareBill(ctx context.Context) (err error) {
	study, late := r.study, r.study.Infinite.Basis.LateRows
	if study.Span, study.clockDoubts, err = BilledSpan(ctx, r.trace, r.sweep.Warmup, late > 0); err != nil || late == 0 {
		return err
	}
	r.sweep.Warmup = harness.Warmup(tape.Warmup(r.sweep.Warmup).ByRow())
	study.Infinite, err = r.infinite(ctx)
	study.Infinite.Notes = append(study.Infinite.Notes, units.FormatCount(late)+
		" rows after the warm-up are of viewings that began in it; they cost money, so they are scored here, though `replay run` leaves them out")
	return err
}

// solve runs every policy's search side by side, so that each round's replays
// share a tape and the workers.
func (r *replayer) solve(ctx context.Context) error {
	var searches []*search
	for _, spec := range r.sweep.Policies {
		searches = append(searches, &search{study: r.study, Answer: Answer{Policy: spec.Text}, replayed: map[int64][]harness.Result{}})
	}
	if err := r.analyse(ctx, searches); err != nil {
		return err
	}
	for {
		wanted := make([][]int64, len(searches))
		for i, s := range searches {
			wanted[i] = s.next()
		}
		if len(slices.Concat(wanted...)) == 0 {
			break
		}
		err := r.replay(ctx, r.sweep, wanted, func(policy int, results []harness.Result) { searches[policy].add(results) })
		if err != nil {
			return err
		}
	}
	for _, s := range searches {
		r.study.Answers = append(r.study.Answers, s.conclude())
	}
	return nil
}
