package order

import (
	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/policies"
)

// Ring is a first-in, first-out queue.
type Ring struct {
	slots      []policies.Segment // a power of two
	head, tail uint32             // count pops and pushes
	lookahead  Lookahead
}

const ringStride = 16

// NewRing returns an empty ring.
func NewRing(lookahead Lookahead) Ring {
	return Ring{slots: make([]policies.Segment, 4*ringStride), lookahead: lookahead}
}

// Len returns the number of segments.
func (r *Ring) Len() int { return int(r.tail - r.head) }

// Push adds a segment at the back.
func (r *Ring) Push(s policies.Segment) {
	if r.Len() == len(r.slots) {
		r.grow()
	}
	r.slots[r.tail&uint32(len(r.slots)-1)] = s
	r.tail++
}

// Pop removes the front segment, which must exist.
func (r *Ring) Pop() policies.Segment {
	if r.head%ringStride == 0 {
		r.lookAhead()
	}
	r.head++
	return r.slots[(r.head-1)&uint32(len(r.slots)-1)]
}

func (r *Ring) lookAhead() {
	start := (r.head + 2*ringStride) & uint32(len(r.slots)-1)
	flat.Prefetch(r.lookahead.prefetcher, r.slots[start:start+ringStride])
}

// grow doubles a full ring. With the old slots in both halves, every segment is
// where the new mask expects it.
func (r *Ring) grow() {
	grown := flat.Make[policies.Segment](2 * len(r.slots))
	copy(grown[copy(grown, r.slots):], r.slots)
	r.slots = grown
}
