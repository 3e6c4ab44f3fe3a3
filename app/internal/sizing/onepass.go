package sizing

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/engine/bound"
	"github.com/streamreplay/replay/internal/engine/lrucurve"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/internal/engine/tape"
)

var (
	byteHitMetrics = []string{"bytes_hit", "byte_hit_ratio"}
	// lossMetrics follow from lrucurve.Losses.
	lossMetrics = append([]string{"hits", "hit_ratio", "quality_hit_ratio", "origin_bytes", "transfer_cost", "delayed_starts", "delayed_start_ratio"}, byteHitMetrics...)
)

// analysable reports whether every access is replayed, at full quality and in one ideal cache, as
// the bound and LRU's curve assume.
func (r *replayer) analysable() bool {
	summary := (*rows.Set)(r.trace).Summary()
	return !r.study.isModelled() && r.sweep.Sample == harness.Sample{} && r.sweep.Layers == 0 && (summary.PacedRows == 0 || !summary.HasClients && r.sweep.Playouts[0].String() == harness.Playout{}.String())
}

// analyse does what needs no replay: the floor that the bound sets, and LRU's curve.
func (r *replayer) analyse(ctx context.Context, searches []*search) error {
	target := r.study.Goal.Target
	lru := slices.IndexFunc(searches, func(s *search) bool { return s.Policy == "lru" })
	bounded := target != nil && slices.Contains(byteHitMetrics, target.Metric.Name)
	stacked := lru >= 0 && !r.study.Goal.OnlyListed && (target == nil || slices.Contains(lossMetrics, target.Metric.Name))
	if !r.analysable() || !bounded && !stacked {
		return nil
	}
	set := (*rows.Set)(r.trace)
	cut := tape.Segmenting(r.sweep.Segments[0]).Cut(set.Summary(), r.sweep.AssumedBitrate)
	content, err := tape.NewCatalog(set.Objects(), cut)
	if err != nil {
		return err
	}
	recorded := tape.New(set, content, tape.Warmup(r.sweep.Warmup).Options(set.Summary()))
	defer recorded.Close()
	if err := recorded.Record(ctx); err != nil {
		return err
	}
	if bounded {
		err = r.findFloor(ctx, recorded)
	}
	if stacked && err == nil {
		err = r.followStack(ctx, recorded, searches[lru])
	}
	if err != nil {
		return fmt.Errorf("%s: %w", set.Name(), err)
	}
	return nil
}

// pointOf scores losses as the harness would.
func (r *replayer) pointOf(size int64, lost lrucurve.Losses) Point {
	result, ratio := r.study.Infinite, func(part, whole int64) float64 { return float64(part) / float64(whole) }
	result.CacheBytes, result.OriginBytes, result.DelayedStarts = size, lost.OriginBytes, lost.DelayedStarts
	result.Hits, result.BytesHit = result.Accesses-lost.Misses, result.BytesRequested-lost.MissedBytes
	result.HitRatio, result.ByteHitRatio = ratio(result.Hits, result.Accesses), ratio(result.BytesHit, result.BytesRequested)
	result.QualityHitRatio, result.DelayedStartRatio = result.HitRatio, ratio(lost.DelayedStarts, result.Viewings)
	result.TransferCost = (float64(r.sweep.CostRatio*ratio(lost.OriginBytes, result.BytesRequested)) + 1) / (r.sweep.CostRatio + 1)
	return r.study.point([]harness.Result{result})
}

func (r *replayer) acceptable(lost lrucurve.Losses) bool {
	return r.study.Goal.Target.metBy(r.pointOf(0, lost).Value)
}

func (r *replayer) findFloor(ctx context.Context, recorded *tape.Tape) error {
	curve, err := bound.Measure(ctx, recorded, 0)
	if err != nil {
		return err
	}
	allows := func(size int64) bool {
		return r.acceptable(lrucurve.Losses{MissedBytes: r.study.Infinite.BytesRequested - curve.BytesHit(size)})
	}
	low, high := int64(0), r.study.Infinite.ObjectBytes
	if !allows(high) {
		return nil
	}
	for low < high {
		if middle := low + (high-low)/2; allows(middle) {
			high = middle
		} else {
			low = middle + 1
		}
	}
	r.study.Floor = low
	return nil
}

// followStack fills in LRU's search from its curve, and leaves the answers as
// claims for a replay to confirm.
func (r *replayer) followStack(ctx context.Context, recorded *tape.Tape, s *search) error {
	curve, err := lrucurve.Measure(ctx, recorded)
	if err != nil {
		return err
	}
	if r.study.Goal.Target != nil {
		size, lost, err := curve.Smallest(ctx, r.study.Floor, r.acceptable)
		switch {
		case errors.Is(err, lrucurve.ErrUnsettled):
			return nil // replays will have to do
		case err == nil:
			s.claims = append(s.claims, r.pointOf(size, lost))
		case !errors.Is(err, lrucurve.ErrNone):
			return err
		}
		s.Exact = true
	}
	for _, size := range r.study.Grid {
		if lost, known := curve.At(size); known {
			s.record(r.pointOf(size, lost))
		}
	}
	if r.study.Goal.Prices != nil {
		steps := search{study: r.study}
		for size, lost := range curve.All() {
			steps.Curve = append(steps.Curve, r.pointOf(size, lost))
		}
		if best := steps.cheapest(); best >= 0 && (len(s.claims) == 0 || s.claims[0].CacheBytes != steps.Curve[best].CacheBytes) {
			s.claims = append(s.claims, steps.Curve[best])
		}
		s.pricedFrom = curve.Least()
	}
	return nil
}
