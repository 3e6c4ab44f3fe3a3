// Package blockwise holds the twins of classic policies that play a block of accesses
// in up to eight caches at once. Each makes exactly the decisions of the policy that
// embeds it, as the conformance suite checks.
//
// They share one plan. A segment's state in all the caches is one word, so an access
// costs one memory read, and its hits a few operations on that word. Only the caches
// that miss are visited. Sizes travel in the queues, so an eviction looks nothing up.
package blockwise

import (
	"iter"
	"math/bits"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/engine/proxy"
	"github.com/streamreplay/replay/policies"
)

// Sizes is how many caches a twin can play.
const Sizes = proxy.MostCaches

// stride is how many memory reads are started at once.
const stride = 16

// table is a state for each segment.
type table[State any] struct {
	states     []State
	prefetcher flat.Prefetcher
}

// open makes the table at the first block, and reports whether this is that.
func (t *table[State]) open(b *policies.Block) bool {
	if t.states != nil {
		return false
	}
	t.states = flat.Make[State](proxy.SegmentsOf(b))
	flat.Track(&t.prefetcher, t.states)
	return true
}

// loadAhead is called at each index of some segments, and starts reading the states soon to be needed.
func loadAhead(p *flat.Prefetcher, segments []policies.Segment, i int) {
	if i%stride == 0 {
		loadStride(p, segments, i)
	}
}

// loadStride stays out of line, like the other work that is seldom due, so that the loops keep their registers.
//
//go:noinline
func loadStride(p *flat.Prefetcher, segments []policies.Segment, i int) {
	if i+2*stride <= len(segments) {
		flat.Prefetch(p, segments[i+stride:i+2*stride])
	}
}

func allOf(b *policies.Block) uint8 { return uint8(1<<len(b.Caches) - 1) }

// storing returns the caches that are large enough for a segment.
func storing(b *policies.Block, all uint8, size uint32) uint8 {
	for c := 0; c < len(b.Caches) && int64(size) > b.Caches[c].Capacity(); c++ {
		all &^= 1 << (c & 7)
	}
	return all
}

// each yields the caches in a set.
func each(set uint8) iter.Seq[int] {
	return func(yield func(int) bool) {
		for set != 0 && yield(bits.TrailingZeros8(set)&7) {
			set &= set - 1
		}
	}
}

// queue is first in, first out. It has no wrapping to pay for: it slides down when it reaches the end of its memory.
type queue struct {
	segments   []policies.Segment
	sizes      []uint32
	head, tail int
}

func (q *queue) len() int { return q.tail - q.head }

// loadAhead is called before each pop. It starts reading both ends of the queue, and the states of the segments soon to be popped.
func (q *queue) loadAhead(states *flat.Prefetcher) {
	if q.head%stride == 0 {
		q.loadStride(states)
	}
}

//go:noinline
func (q *queue) loadStride(states *flat.Prefetcher) {
	loadStride(states, q.segments[:q.tail], q.head)
	flat.PrefetchFrom(q.segments, q.head+3*stride, stride)
	flat.PrefetchFrom(q.sizes, q.head+2*stride, stride)
	flat.PrefetchFrom(q.segments, q.tail+2*stride, stride)
	flat.PrefetchFrom(q.sizes, q.tail+2*stride, stride)
}

// push needs room.
func (q *queue) push(s policies.Segment, size uint32) {
	q.segments[q.tail], q.sizes[q.tail] = s, size
	q.tail++
}

func (q *queue) pop() (policies.Segment, uint32) {
	q.head++
	return q.segments[q.head-1], q.sizes[q.head-1]
}

// makeRoom allows one push. It is apart from that so that both are inlined.
func (q *queue) makeRoom() {
	if q.tail == len(q.segments) {
		q.slide()
	}
}

//go:noinline
func (q *queue) slide() {
	const leastRoom = 256
	length := len(q.segments)
	if q.len() >= length*3/4 {
		length = 2*length + leastRoom
	}
	*q = queue{slid(q.segments, q.head, length), slid(q.sizes, q.head, length), 0, q.len()}
}

// slid returns an array of some length that begins with the values from head on. The old one must not be used again.
func slid[T any](values []T, head, length int) []T {
	moved := values
	if length > len(values) {
		moved = flat.Make[T](length)
		defer flat.Discard(values)
	}
	copy(moved, values[head:])
	return moved
}
