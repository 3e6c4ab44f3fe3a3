package video

import (
	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/engine/proxy"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

// lazyHeap is a priority queue that nothing is removed from: an entry just stops
// being current, and is dropped when it is the least or the entries have doubled.
//
// Most entries come in order. Those join a sorted run, and only the rest pay for a heap.
type lazyHeap struct {
	run     []order.Entry
	head    int // of a rising run
	trend   trend
	heap    order.Heap
	current func(order.Entry) bool
	sweepAt int
	seen    segmentSet // empty between sweeps
	kept    []segment  // scratch
	ahead   lookahead
}

// trend says how the ranks of successive entries mostly go.
type trend bool

const (
	rising  trend = true
	falling trend = false
)

func newLazyHeap(cache *policies.Cache, ranks trend, current func(order.Entry) bool) lazyHeap {
	return lazyHeap{trend: ranks, current: current, seen: newSegmentSet(cache), ahead: lookahead{(*proxy.Cache)(cache).State()}}
}

func (h *lazyHeap) push(s segment, rank order.Rank) {
	// A few entries that came early make way, or all that follow would miss the run.
	const mostEarly = 8
	follows := func(length int) bool { return length <= h.head || h.run[length-1].Less(rank) == bool(h.trend) }
	if follows(len(h.run)) || follows(len(h.run)-mostEarly) {
		for !follows(len(h.run)) {
			early := h.run[len(h.run)-1]
			h.heap.Push(early.Segment, early.Rank)
			h.run = h.run[:len(h.run)-1]
		}
		if len(h.run) == cap(h.run) {
			h.makeRoom()
		}
		h.run = append(h.run, order.Entry{Rank: rank, Segment: s})
	} else {
		h.heap.Push(s, rank)
	}
	if len(h.run)-h.head+h.heap.Len() > h.sweepAt {
		h.sweep()
	}
}

// makeRoom moves the run to the start of a slice that it half fills at most.
func (h *lazyHeap) makeRoom() {
	live := h.run[h.head:]
	if 2*len(live) >= cap(h.run) {
		h.run = flat.Make[order.Entry](2*len(live) + 1)
	}
	h.run, h.head = append(h.run[:0], live...), 0
}

// least returns the segment of the least current entry.
func (h *lazyHeap) least() (s segment, found bool) {
	for len(h.run) > h.head || h.heap.Len() > 0 {
		end := h.head
		if h.trend == falling {
			end = len(h.run) - 1
		}
		if len(h.run) == h.head || h.heap.Len() > 0 && h.heap.Top().Less(h.run[end].Rank) {
			if top := h.heap.Top(); h.current(top) {
				return top.Segment, true
			}
			h.heap.Pop()
			continue
		}
		switch {
		case h.current(h.run[end]):
			return h.run[end].Segment, true
		case h.trend == rising:
			h.head++
			h.ahead.walk(h.run, h.head)
		default:
			h.run = h.run[:end]
		}
	}
	return 0, false
}

// sweep also drops twins: a segment that returns with its old rank revives its old entry.
func (h *lazyHeap) sweep() {
	h.kept = h.kept[:0]
	stale := func(e order.Entry) bool {
		if h.seen.has(e.Segment) || !h.current(e) {
			return true
		}
		h.seen.add(e.Segment)
		h.kept = append(h.kept, e.Segment)
		return false
	}
	h.run = h.run[:h.head+len(h.ahead.deleteFunc(h.run[h.head:], stale))]
	h.heap.DeleteFunc(stale)
	for _, s := range h.kept {
		h.seen.remove(s)
	}
	const slack = 64
	h.sweepAt = 2*len(h.kept) + slack
}

// lookahead loads the policies.PerSegment state of entries before they are read.
type lookahead struct{ prefetcher *flat.Prefetcher }

// walk notes a step along some entries, and every few steps loads the state of those to come.
func (l lookahead) walk(entries []order.Entry, at int) {
	const stride = 8
	if at%stride != 0 || at+2*stride > len(entries) {
		return
	}
	var coming [stride]segment
	for i := range coming {
		coming[i] = entries[at+stride+i].Segment
	}
	flat.Prefetch(l.prefetcher, coming[:])
}

// deleteFunc is slices.DeleteFunc for a test that reads each segment's state.
func (l lookahead) deleteFunc(entries []order.Entry, stale func(order.Entry) bool) []order.Entry {
	kept := entries[:0]
	for at, entry := range entries {
		if l.walk(entries, at); !stale(entry) {
			kept = append(kept, entry)
		}
	}
	return kept
}
