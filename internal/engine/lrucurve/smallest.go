package lrucurve

import (
	"context"
	"errors"
	"maps"
	"slices"
)

// The errors of Smallest that are answers.
var (
	ErrNone      = errors.New("no cache is large enough")
	ErrUnsettled = errors.New("too many segment sizes lie near the answer")
)

const mostPasses = 24

// Smallest returns, to the byte, the smallest cache of at least from bytes whose
// losses are acceptable, and those losses. Smaller losses must never be less acceptable.
//
// Below the largest segment LRU is not monotone: one more byte may let in a
// segment that flushes the rest. But a pass in which segments larger than from
// take no room is optimistic for every cache from there up, so nothing below its
// answer will do; and it is exact until the next segment size. So from is raised
// to that answer until no segment size lies between the two.
func (c *Curve) Smallest(ctx context.Context, from int64, acceptable func(Losses) bool) (size int64, _ Losses, err error) {
	for range mostPasses {
		curve := c
		if from < c.limit {
			if curve, err = measure(ctx, c.tape, from); err != nil {
				return 0, Losses{}, err
			}
		}
		steps := curve.steps
		first := firstAcceptable(steps, from, acceptable)
		if first < 0 {
			return 0, Losses{}, ErrNone
		}
		if s := steps[first]; !c.admitsMore(from, s.least) && max(from, s.least) < s.most {
			if steps, err = curve.split(ctx, s); err != nil {
				return 0, Losses{}, err
			}
			first = firstAcceptable(steps, from, acceptable)
		}
		if size = max(from, steps[first].least); !c.admitsMore(from, size) {
			return size, steps[first].losses, nil
		}
		from = size
	}
	return 0, Losses{}, ErrUnsettled
}

// firstAcceptable starts at the step that a cache of from bytes lies in or after.
func firstAcceptable(steps []step, from int64, acceptable func(Losses) bool) int {
	for i, s := range steps {
		if (i+1 == len(steps) || steps[i+1].least > from) && acceptable(s.losses) {
			return i
		}
	}
	return -1
}

// admitsMore reports whether some segment fits the second cache and not the first.
func (c *Curve) admitsMore(small, large int64) bool {
	return small < c.limit && slices.ContainsFunc(c.tape.Catalog.Sizes, func(size int64) bool { return size > small && size <= large })
}

// split passes again, to give each depth within a step a step of its own.
func (c *Curve) split(ctx context.Context, whole step) (steps []step, _ error) {
	byDepth := map[int64]Losses{}
	err := scan(ctx, c.tape, c.limit, func(depth int64, loss Losses) {
		if depth >= whole.least && depth <= whole.most {
			loss.add(byDepth[depth])
			byDepth[depth] = loss
		}
	})
	for _, depth := range slices.Sorted(maps.Keys(byDepth)) {
		steps = append(steps, step{depth, depth, byDepth[depth]})
	}
	accumulate(steps, whole.losses)
	return steps, err
}
