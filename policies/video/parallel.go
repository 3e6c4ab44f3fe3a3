package video

import (
	"math"

	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

// parallelLines is a tournament for lines of one slope. They never cross, so a queue does without matches.
type parallelLines[ID ~uint32] struct {
	slope float64
	ranks []uint64 // by ID, or 0
	queue lazyHeap
}

// newParallelLines takes a zeroed rank for each ID. IDs are segments or titles.
func newParallelLines[ID ~uint32](cache *policies.Cache, slope float64, ranks []uint64) *parallelLines[ID] {
	return &parallelLines[ID]{slope, ranks, newLazyHeap(cache, rising, func(e order.Entry) bool { return ranks[e.Segment] == e.Major })}
}

// descending turns a float's bits into a rank that is least for the highest, and back.
// Those of a negative float already run that way.
func descending(bits uint64) uint64 {
	if bits>>63 == 0 {
		return bits ^ math.MaxInt64
	}
	return bits
}

// set enters an ID, or changes the base of its line.
func (p *parallelLines[ID]) set(id ID, base float64) {
	p.ranks[id] = descending(math.Float64bits(base))
	p.queue.push(segment(id), order.Rank{Major: p.ranks[id], Minor: uint64(id)})
}

func (p *parallelLines[ID]) remove(id ID) { p.ranks[id] = 0 }

// top returns the highest member and its line. A nil set has none.
func (p *parallelLines[ID]) top() (id ID, cost line, found bool) {
	if p == nil {
		return id, cost, false
	}
	s, found := p.queue.least()
	if found {
		cost = line{math.Float64frombits(descending(p.ranks[s])), p.slope}
	}
	return ID(s), cost, found
}
