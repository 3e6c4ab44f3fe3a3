package playhead

import "math/bits"

// unread learns what share of a segment its readers leave. A refused miss costs
// the origin only what is read, so that share is the fee for storing one.
type unread struct {
	all leavings
	// bySize has, for each doubling, titles' first segments and then the rest.
	bySize [64][2]leavings
}

// leavings counts visits to segments, and the segments' worth of bytes that they left.
type leavings struct{ visits, left float64 }

func (u *unread) like(size int64, position segment) *leavings {
	return &u.bySize[bits.Len64(uint64(size))&63][min(position, 1)]
}

func (u *unread) add(like *leavings, visits, left float64) {
	const remembered = 4096 // visits
	u.all.visits, u.all.left = u.all.visits+visits, u.all.left+left
	if like.visits, like.left = like.visits+visits, like.left+left; like.visits > remembered {
		like.visits, like.left = like.visits/2, like.left/2
	}
}

func (u *unread) fee(like *leavings) float64 {
	const lean = 64 // on all segments, by so many visits
	if u.all.left == 0 {
		return 0
	}
	return (like.left + lean*u.all.left/(u.all.visits+1)) / (like.visits + lean)
}
