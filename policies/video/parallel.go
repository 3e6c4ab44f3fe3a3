package video

import (
	"math"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

// unplayedQueue orders the segments that were prefetched and never accessed. Their lines
// are parallel, and above all others, so they need no matches. With short segments they
// are nearly all that is evicted.
type unplayedQueue struct {
	seated *tournament[segment]
	bases  []float64 // of their lines, by seat
	queue  lazyHeap
}

// newUnplayedQueue is for segments that have a seat in a tournament, and are not placed there.
func newUnplayedQueue(cache *policies.Cache, seated *tournament[segment]) *unplayedQueue {
	q := &unplayedQueue{seated: seated}
	q.queue = newLazyHeap(cache, rising, func(e order.Entry) bool {
		return seated.has(e.Segment) && !seated.isPlaced(e.Segment) && q.rank(e.Segment) == e.Rank
	})
	return q
}

// rank is least for the highest base. Of the bits of a float, only the negative ones run that way.
func (q *unplayedQueue) rank(s segment) order.Rank {
	bits := math.Float64bits(q.bases[q.seated.seats[s]])
	if bits>>63 == 0 {
		bits ^= math.MaxInt64
	}
	return order.Rank{Major: bits, Minor: uint64(s)}
}

func (q *unplayedQueue) push(s segment, cost line) {
	seat := q.seated.seats[s]
	q.bases = flat.Grow(q.bases, int(seat)+1)
	q.bases[seat] = cost.base
	q.queue.push(s, q.rank(s))
}

// first returns the member with the highest line. A nil queue has none.
func (q *unplayedQueue) first() (s segment, cost line, found bool) {
	if q == nil {
		return s, cost, false
	}
	if s, found = q.queue.least(); found {
		cost = line{q.bases[q.seated.seats[s]], unplayedSlope}
	}
	return s, cost, found
}
