package flat

// Due is an item with its time. Of those at one time, the least Order comes first.
type Due[Item any] struct {
	Time, Order int64
	Item        Item
}

func (d *Due[Item]) before(other *Due[Item]) bool {
	return d.Time < other.Time || d.Time == other.Time && d.Order < other.Order
}

// Agenda is a heap with the earliest item at index 0. Unlike container/heap, it allocates nothing for an item.
type Agenda[Item any] []Due[Item]

// Push adds an item.
func (a *Agenda[Item]) Push(due Due[Item]) {
	*a = append(*a, due)
	heap, at := *a, len(*a)-1
	for ; at > 0 && due.before(&heap[(at-1)/2]); at = (at - 1) / 2 {
		heap[at] = heap[(at-1)/2]
	}
	heap[at] = due
}

// Pop removes the earliest item, which must exist.
func (a *Agenda[Item]) Pop() Due[Item] {
	heap, last, at := *a, len(*a)-1, 0
	first := heap[0]
	for child := 1; child < last; at, child = child, 2*child+1 {
		if child+1 < last && heap[child+1].before(&heap[child]) {
			child++
		}
		if !heap[child].before(&heap[last]) {
			break
		}
		heap[at] = heap[child]
	}
	heap[at], *a = heap[last], heap[:last]
	return first
}
