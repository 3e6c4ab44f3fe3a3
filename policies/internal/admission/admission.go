// Package admission holds the filters that decide which misses a policy gets to store.
package admission

import (
	"math/rand/v2"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/engine/tape"
)

// Filter is told of every access to a segment that the cache could hold.
type Filter interface {
	Hit(tape.Segment)
	// Admit is a miss, and reports whether the policy may store it.
	Admit(tape.Segment) bool
}

// Cache is what a filter may know of the cache.
type Cache interface {
	Capacity() int64
	FullSize(tape.Segment) int64
	Segments() int
}

// SecondHit admits a segment that has ever been accessed before.
func SecondHit(cache Cache) Filter { return secondHit{flat.NewBits(cache.Segments())} }

type secondHit struct{ seen flat.Bits }

// Hit matters for a segment that was prefetched, and so has never missed.
func (f secondHit) Hit(s tape.Segment) { f.seen.Set(uint32(s)) }

func (f secondHit) Admit(s tape.Segment) bool {
	seen := f.seen.Has(uint32(s))
	f.seen.Set(uint32(s))
	return seen
}

// SizeLimit admits the segments of at most limit bytes at full quality.
func SizeLimit(cache Cache, limit int64) Filter {
	return rule(func(s tape.Segment) bool { return cache.FullSize(s) <= limit })
}

// Probability admits each miss with the same chance.
func Probability(dice *rand.Rand, chance float64) Filter {
	return rule(func(tape.Segment) bool { return dice.Float64() < chance })
}

// rule is a filter that learns nothing from hits.
type rule func(tape.Segment) bool

func (rule) Hit(tape.Segment)            {}
func (r rule) Admit(s tape.Segment) bool { return r(s) }
