package admission

import (
	"math"

	"github.com/streamreplay/replay/internal/base/numeric"
)

// group is segments of nearly one size and popularity.
type group struct {
	segments, bytes, accesses float64
	// Under the cutoff in hand: the chance that a miss is admitted, and that any
	// of a segment's accesses in an interval is.
	chance, reach float64
}

// bestCutoff tries no cutoff, then halves one from far above the largest
// segment to the smallest. A lower one must gain something to be chosen.
func bestCutoff(groups []group, capacity float64) float64 {
	const margin, headroom = 1.001, 4
	smallest, largest := math.Inf(1), 0.0
	for _, g := range groups {
		smallest, largest = min(smallest, g.bytes/g.segments), max(largest, g.bytes/g.segments)
	}
	best := math.Inf(1)
	most := expectedHits(groups, capacity, best)
	for cutoff := largest * headroom; cutoff >= smallest/headroom; cutoff /= 2 {
		if hits := expectedHits(groups, capacity, cutoff); hits > most*margin {
			best, most = cutoff, hits
		}
	}
	return best
}

// expectedHits finds how long an unused segment must stay for the cache to be
// just full, and returns the hits of an interval then.
func expectedHits(groups []group, capacity, cutoff float64) float64 {
	for i := range groups {
		g := &groups[i]
		g.chance = numeric.Exp(-g.bytes / g.segments / cutoff)
		g.reach = 1 - numeric.Pow(max(1-g.chance, math.SmallestNonzeroFloat64), g.accesses/g.segments)
	}
	const bisections = 14
	short, long, hits := 1e-8, 1e3, 0.0
	for range bisections {
		stay := math.Sqrt(short * long)
		if bytes, served := occupancy(groups, stay); bytes > capacity {
			long = stay
		} else {
			short, hits = stay, served
		}
	}
	return hits
}

// occupancy is the paper's steady state, except that no segment is likelier to
// be held than to be admitted within an interval. Without that limit the model
// prefers cutoffs so low that the cache would take for ever to fill.
func occupancy(groups []group, stay float64) (bytes, hits float64) {
	const certain = 200
	for _, g := range groups {
		odds := float64((numeric.Exp(min(g.accesses/g.segments*stay, certain)) - 1) * g.chance)
		held := min(odds/(1+odds), g.reach)
		bytes, hits = bytes+float64(held*g.bytes), hits+float64(held*g.accesses)
	}
	return bytes, hits
}
