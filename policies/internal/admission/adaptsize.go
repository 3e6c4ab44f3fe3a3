package admission

import (
	"math"
	"math/rand/v2"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/internal/engine/tape"
)

const (
	// The intervals between tunings double, so that a short trace is tuned too.
	firstInterval, longestInterval = 500, 250_000
	// At each tuning this share of a count is kept, until it is negligible.
	countMemory, leastCount = 0.3, 0.1

	// The model takes segments together by size and by count, in sixteenths.
	groupScale numeric.LogScale = 1
	groupSteps                  = 64 << groupScale
	countUnit                   = 16
)

// AdaptSize admits a miss with the chance exp(-size/c), and keeps tuning c for
// the most hits by a Markov model of an LRU cache (Berger, Sitaraman and
// Harchol-Balter, NSDI 2017). It admits everything until the first tuning.
// Counts must be zeroed, with a place for each segment.
func AdaptSize(cache Cache, dice *rand.Rand, counts []float32) Filter {
	return &adaptSize{cache: cache, dice: dice, counts: counts, cutoff: math.Inf(1), interval: firstInterval}
}

type adaptSize struct {
	cache                 Cache
	dice                  *rand.Rand
	counts                []float32
	counted               []tape.Segment
	cutoff                float64 // the paper's c
	interval, sinceTuning int
	// slots has, for each pair of steps, the index in groups plus one.
	slots  [groupSteps][groupSteps]uint16
	groups []group
}

func (f *adaptSize) Hit(s tape.Segment) {
	if f.counts[s] == 0 {
		at := len(f.counted)
		f.counted = flat.Grow(f.counted, at+1)
		f.counted[at] = s
	}
	f.counts[s]++
	if f.sinceTuning++; f.sinceTuning == f.interval {
		f.regroup()
		f.cutoff = bestCutoff(f.groups, float64(f.cache.Capacity()))
		f.interval, f.sinceTuning = min(2*f.interval, longestInterval), 0
	}
}

func (f *adaptSize) Admit(s tape.Segment) bool {
	f.Hit(s)
	return f.dice.Float64() < numeric.Exp(-float64(f.cache.FullSize(s))/f.cutoff)
}

// regroup sums the counts into groups, and fades them.
func (f *adaptSize) regroup() {
	f.slots, f.groups = [groupSteps][groupSteps]uint16{}, f.groups[:0]
	kept := f.counted[:0]
	for _, s := range f.counted {
		size, count := f.cache.FullSize(s), float64(f.counts[s])
		slot := &f.slots[groupScale.Step(size)][groupScale.Step(int64(count*countUnit))]
		if *slot == 0 {
			f.groups = append(f.groups, group{})
			*slot = uint16(len(f.groups))
		}
		g := &f.groups[*slot-1]
		g.segments, g.bytes, g.accesses = g.segments+1, g.bytes+float64(size), g.accesses+count
		if f.counts[s] *= countMemory; f.counts[s] < leastCount {
			f.counts[s] = 0
		} else {
			kept = append(kept, s)
		}
	}
	f.counted = kept
}
