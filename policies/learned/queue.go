package learned

import (
	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

// queue is a list of segments that knows its members and their bytes.
type queue struct {
	list    order.List
	members flat.Bits
	bytes   int64
	sizeOf  func(segment) int64
}

// newQueue returns a queue for held segments. One must leave it before it is evicted, while its size is known.
func newQueue(cache *policies.Cache, places order.Places) queue {
	return queue{list: order.NewList(places, order.ReadsState(cache)), members: flat.NewBits(cache.Segments()), sizeOf: cache.Size}
}

// newHistory returns a queue for segments that may not be held, which count at their full size.
func newHistory(cache *policies.Cache, places order.Places) queue {
	history := newQueue(cache, places)
	history.sizeOf = cache.FullSize
	return history
}

func (q *queue) len() int { return q.list.Len() }

func (q *queue) front() segment { return q.list.Front() }

func (q *queue) has(s segment) bool { return q.members.Has(uint32(s)) }

func (q *queue) push(s segment) {
	q.list.Push(s)
	q.members.Set(uint32(s))
	q.bytes += q.sizeOf(s)
}

// remove reports whether the segment was there.
func (q *queue) remove(s segment) bool {
	if !q.has(s) {
		return false
	}
	q.list.Remove(s)
	q.members.Clear(uint32(s))
	q.bytes -= q.sizeOf(s)
	return true
}

func (q *queue) pop() segment {
	oldest := q.front()
	q.remove(oldest)
	return oldest
}
