// Package lrucurve gives LRU's counts at every cache size from one pass.
//
// An access hits exactly when its depth fits the cache: the bytes of its
// segment and of the others used since (Mattson et al., 1970). That fails in a
// cache smaller than the largest segment, which passes it by; see Smallest.
package lrucurve

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/internal/engine/tape"
)

// Depths are grouped to within 0.1%.
const depthScale numeric.LogScale = 10

// Losses are what the scored misses of a replay at full quality add up to.
type Losses struct{ Misses, MissedBytes, OriginBytes, DelayedStarts int64 }

func (l *Losses) add(other Losses) {
	l.Misses += other.Misses
	l.MissedBytes += other.MissedBytes
	l.OriginBytes += other.OriginBytes
	l.DelayedStarts += other.DelayedStarts
}

// Curve is LRU's losses by cache size.
type Curve struct {
	tape *tape.Tape
	// Segments larger than limit were left out of the depths.
	limit int64
	// steps ascend, from one for a cache of nothing.
	steps []step
}

// step is the accesses with depths from least to most, and the losses of a
// cache that just holds them all.
type step struct {
	least, most int64
	losses      Losses
}

// Measure plays a tape once. The curve needs the tape until Smallest has returned.
func Measure(ctx context.Context, t *tape.Tape) (*Curve, error) {
	return measure(ctx, t, slices.Max(t.Catalog.Sizes))
}

func measure(ctx context.Context, t *tape.Tape, limit int64) (*Curve, error) {
	var firstAccesses Losses
	var overflow int64
	steps := make([]step, 1+64<<depthScale)
	err := scan(ctx, t, limit, func(depth int64, loss Losses) {
		if overflow >= 0 {
			overflow += loss.OriginBytes
		}
		if depth == 0 {
			firstAccesses.add(loss)
			return
		}
		s := &steps[1+depthScale.Step(depth-1)]
		s.least, s.most = min(cmp.Or(s.least, depth), depth), max(s.most, depth)
		s.losses.add(loss)
	})
	if err != nil {
		return nil, err
	}
	if overflow < 0 {
		return nil, errors.New("the origin could send more than 8 EiB, the most that can be counted; use smaller segments")
	}
	steps = append(steps[:1], slices.DeleteFunc(steps[1:], func(s step) bool { return s.most == 0 })...)
	accumulate(steps, firstAccesses)
	return &Curve{t, limit, slices.Clone(steps)}, nil
}

// accumulate replaces each step's own losses by those of all that is deeper.
func accumulate(steps []step, deeper Losses) {
	for i, s := range slices.Backward(steps) {
		steps[i].losses = deeper
		deeper.add(s.losses)
	}
}

// Round lowers a size by under 0.1%, to one that At can answer for.
func Round(cacheBytes int64) int64 { return depthScale.Least(depthScale.Step(cacheBytes)) }

// At returns the losses of a cache, if they are known exactly. From the largest
// segment up they are for every size that Round or All gives.
func (c *Curve) At(cacheBytes int64) (losses Losses, known bool) {
	after, _ := slices.BinarySearchFunc(c.steps, cacheBytes, func(s step, size int64) int {
		if s.least <= size {
			return -1
		}
		return 1
	})
	s := c.steps[after-1]
	return s.losses, cacheBytes >= max(s.most, c.limit)
}

// Least returns the largest segment's size, below which At knows nothing.
func (c *Curve) Least() int64 { return c.limit }

// All yields Least, and the larger sizes that end a step, with their losses.
func (c *Curve) All() iter.Seq2[int64, Losses] {
	return func(yield func(int64, Losses) bool) {
		if losses, known := c.At(c.limit); known && !yield(c.limit, losses) {
			return
		}
		for _, s := range c.steps {
			if s.most > c.limit && !yield(s.most, s.losses) {
				return
			}
		}
	}
}
