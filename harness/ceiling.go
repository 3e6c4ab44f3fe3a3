package harness

import (
	"context"
	"math"
	"sync"

	"github.com/streamreplay/replay/internal/engine/bound"
	"github.com/streamreplay/replay/internal/engine/proxy"
	"github.com/streamreplay/replay/internal/engine/tape"
	"github.com/streamreplay/replay/policies"
)

// keepAll is the policy of the infinite cache.
type keepAll struct{ cache *policies.Cache }

func (keepAll) Hit(policies.Segment)      {}
func (p keepAll) Miss(s policies.Segment) { p.cache.Store(s) }

var infiniteCache = policies.Spec{Text: "infinite", Definition: policies.Definition{
	New: func(cache *policies.Cache, _ policies.Args) policies.Policy { return keepAll{cache} },
}}

// ceiling is what the cells that differ only in policy, size and seed are held
// against. A job of its own measures it, and no cell's worker waits for that.
type ceiling struct {
	job           *job
	smallestCache int64
	bound         *bound.Curve // nil below full quality, and for a sample
	// The ratios of an infinite cache.
	hitRatio, byteHitRatio float64

	mutex    sync.Mutex
	measured bool
	waiting  []*job
}

// measure plays the tape once: for the bound, which gives the infinite cache too, or else for that alone.
func (c *ceiling) measure(ctx context.Context, sweep *Sweep, recorded *tape.Tape) (err error) {
	j := c.job
	if j.measuresBound() {
		if c.bound, err = bound.Measure(ctx, recorded, c.smallestCache); err != nil {
			return err
		}
		if c.hitRatio, c.byteHitRatio = c.bound.Unlimited(); j.settings.Progress != nil {
			j.settings.Progress(j.reel.set.Summary().Rows)
		}
		return nil
	}
	outcome, err := proxy.Replay(ctx, recorded, j.settings, builderOf(infiniteCache))
	if err != nil {
		return err
	}
	j.enlarge(&outcome.Counts)
	result := sweep.score(j.cell, &outcome.Counts)
	c.hitRatio, c.byteHitRatio = result.HitRatio, result.ByteHitRatio
	return nil
}

// finish takes a job that has run for the last time, and returns the cells that are now complete.
func (c *ceiling) finish(j *job) (complete []*job) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if j == c.job {
		c.measured = true
	} else {
		c.waiting = append(c.waiting, j)
	}
	if !c.measured {
		return nil
	}
	for _, cell := range c.waiting {
		result := &cell.result
		result.InfiniteHitRatio, result.InfiniteByteHitRatio = c.hitRatio, c.byteHitRatio
		if result.ByteHitBound = math.NaN(); c.bound != nil && result.Edges == 1 {
			result.ByteHitBound = c.bound.ByteHitRatio(result.CacheBytes)
		}
	}
	complete, c.waiting = c.waiting, nil
	return complete
}
