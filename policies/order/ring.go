package order

import (
	"math"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/policies"
)

// Ring is a first-in, first-out queue.
type Ring struct {
	slots      []policies.Segment // a power of two
	head, tail uint32             // count pops and pushes
	// Push takes the slow way from this many slots in use: when full, and always once there are places.
	plainUpTo uint32
	gaps      uint32
	places    []uint32 // by segment: the tail at its push; nil until the first Remove
	lookahead Lookahead
}

const (
	ringStride = 16
	// gap fills the slot of a removed segment.
	gap policies.Segment = math.MaxUint32
)

// NewRing returns an empty ring.
func NewRing(lookahead Lookahead) Ring {
	return Ring{slots: make([]policies.Segment, 4*ringStride), plainUpTo: 4 * ringStride, lookahead: lookahead}
}

// Len returns the number of segments.
func (r *Ring) Len() int { return int(r.tail - r.head - r.gaps) }

func (r *Ring) slot(place uint32) *policies.Segment { return &r.slots[place&uint32(len(r.slots)-1)] }

// Push adds a segment at the back.
func (r *Ring) Push(s policies.Segment) {
	if r.tail-r.head >= r.plainUpTo {
		r.prepare(s)
	}
	*r.slot(r.tail) = s
	r.tail++
}

// Pop removes the front segment, which must exist.
func (r *Ring) Pop() policies.Segment {
	for {
		if r.head%ringStride == 0 {
			r.lookAhead()
		}
		r.head++
		if s := *r.slot(r.head - 1); s != gap {
			return s
		}
		r.gaps--
	}
}

// Remove takes a segment out, and reports whether it was in the ring. It is for
// Forget: a ring pays for an index only from the first call on.
func (r *Ring) Remove(s policies.Segment) bool {
	if r.places == nil {
		r.places, r.plainUpTo = []uint32{}, 0
		r.closeGaps()
	}
	if int(s) >= len(r.places) || r.places[s]-r.head >= r.tail-r.head || *r.slot(r.places[s]) != s {
		return false
	}
	*r.slot(r.places[s]) = gap
	r.gaps++
	return true
}

func (r *Ring) lookAhead() {
	start := (r.head + 2*ringStride) & uint32(len(r.slots)-1)
	flat.Prefetch(r.lookahead.prefetcher, r.slots[start:start+ringStride])
}

// prepare makes room for a push, and notes its place if places are kept.
func (r *Ring) prepare(s policies.Segment) {
	if full := int(r.tail-r.head) == len(r.slots); full && int(r.gaps) > len(r.slots)/2 {
		r.closeGaps()
	} else if full {
		// With the old slots in both halves, every segment is where the new mask expects it.
		grown := flat.Make[policies.Segment](2 * len(r.slots))
		copy(grown[copy(grown, r.slots):], r.slots)
		r.slots = grown
	}
	if r.places == nil {
		r.plainUpTo = uint32(len(r.slots))
	} else {
		r.note(s, r.tail)
	}
}

func (r *Ring) note(s policies.Segment, place uint32) {
	r.places = flat.Grow(r.places, int(s)+1)
	r.places[s] = place
}

func (r *Ring) closeGaps() {
	next := r.head
	for place := r.head; place != r.tail; place++ {
		if s := *r.slot(place); s != gap {
			*r.slot(next) = s
			r.note(s, next)
			next++
		}
	}
	r.tail, r.gaps = next, 0
}
