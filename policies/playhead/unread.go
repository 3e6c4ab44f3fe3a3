package playhead

import "math/bits"

// unread learns how much of a segment its readers leave. A refused miss costs
// the origin only what is read, so that share is the fee for storing one.
// It has an entry for each doubling of size, for titles' first segments and for the rest.
type unread [64][2]leavings

// leavings counts visits to segments, and the segments' worth of bytes that they left.
type leavings struct{ visits, left float64 }

func (u *unread) of(size int64, isFirst bool) *leavings {
	bySize := &u[bits.Len64(uint64(size))&63]
	if isFirst {
		return &bySize[0]
	}
	return &bySize[1]
}

func (l *leavings) add(left float64) {
	const remembered = 4096 // visits
	if l.left += left; l.visits > remembered {
		l.visits, l.left = l.visits/2, l.left/2
	}
}

func (l *leavings) fee() float64 { return min(l.left/(l.visits+1), 0.99) }
