package flat

import "math/bits"

// Due is an item with its time. Of those at one time, the least Order comes first.
type Due[Item any] struct {
	Time, Order int64
	Item        Item
}

// Before reports whether d comes before other.
func (d *Due[Item]) Before(other *Due[Item]) bool { return d.lead(other) != 0 }

// lead is Before as 1 or 0, without a branch.
func (d *Due[Item]) lead(other *Due[Item]) int {
	const sign = 1 << 63
	_, borrow := bits.Sub64(uint64(d.Order)^sign, uint64(other.Order)^sign, 0)
	_, borrow = bits.Sub64(uint64(d.Time)^sign, uint64(other.Time)^sign, borrow)
	return int(borrow)
}

// Agenda is a heap with the earliest item at index 0. Unlike container/heap, it allocates nothing for an item.
type Agenda[Item any] []Due[Item]

// Push adds an item.
func (a *Agenda[Item]) Push(due Due[Item]) {
	*a = append(*a, due)
	heap, at := *a, len(*a)-1
	for ; at > 0 && due.Before(&heap[(at-1)/2]); at = (at - 1) / 2 {
		heap[at] = heap[(at-1)/2]
	}
	heap[at] = due
}

// Pop removes the earliest item, which must exist.
func (a *Agenda[Item]) Pop() Due[Item] {
	heap, last, at := *a, len(*a)-1, 0
	first := heap[0]
	for child := 1; child < last; at, child = child, 2*child+1 {
		if child+1 < last {
			child += heap[child+1].lead(&heap[child])
		}
		if !heap[child].Before(&heap[last]) {
			break
		}
		heap[at] = heap[child]
	}
	heap[at], *a = heap[last], heap[:last]
	return first
}
