package order

import (
	"math"
	"math/bits"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/policies"
)

// Rank orders segments by Major, then Minor; the least is evicted first.
type Rank struct{ Major, Minor uint64 }

// FloatRank ranks by a value that is not negative, then by minor.
func FloatRank(value float64, minor int64) Rank { return Rank{math.Float64bits(value), uint64(minor)} }

// Less reports whether r comes before other.
func (r Rank) Less(other Rank) bool { return r.below(other) != 0 }

// below is Less as 1 or 0, without a branch.
func (r Rank) below(other Rank) uint64 {
	_, borrow := bits.Sub64(r.Minor, other.Minor, 0)
	_, borrow = bits.Sub64(r.Major, other.Major, borrow)
	return borrow
}

// Entry is a segment with the rank that it had when it entered a Heap.
type Entry struct {
	Rank
	Segment policies.Segment
}

// Heap is a four-way heap with the least rank on top. It has no index, so a hit
// never touches it: see Settle. Its zero value is empty, and it must not be copied once used.
type Heap struct {
	entries []dated
	// removals counts each segment's, and is nil until the first. An entry from
	// before its segment's last removal is dead, and is never left on top.
	removals []uint32
	dead     int
}

// dated is an Entry with its segment's removals when it entered, in what would be padding.
type dated struct {
	Rank
	segment  policies.Segment
	removals uint32
}

func (d dated) entry() Entry { return Entry{d.Rank, d.segment} }

// Len returns the number of entries.
func (h *Heap) Len() int { return len(h.entries) - h.dead }

// Top returns the least entry, which must exist.
func (h *Heap) Top() Entry { return h.entries[0].entry() }

// Push adds an entry.
func (h *Heap) Push(s policies.Segment, rank Rank) {
	entry, at := dated{rank, s, h.removalsOf(s)}, uint(len(h.entries))
	h.entries = flat.Append(h.entries, entry)
	entries := h.entries
	for ; at > 0 && rank.Less(entries[(at-1)/4].Rank); at = (at - 1) / 4 {
		entries[at] = entries[(at-1)/4]
	}
	entries[at] = entry
}

// Pop removes the least entry, which must exist.
func (h *Heap) Pop() Entry {
	top := h.Top()
	h.dropTop()
	h.uncover()
	return top
}

func (h *Heap) dropTop() {
	last := h.entries[len(h.entries)-1]
	if h.entries = h.entries[:len(h.entries)-1]; len(h.entries) > 0 {
		h.sink(0, last)
	}
}

// Remove takes out a segment that has exactly one entry. It is for Forget: a heap
// pays for it only from the first call on.
func (h *Heap) Remove(s policies.Segment) {
	h.removals = flat.Grow(h.removals, int(s)+1)
	h.removals[s]++
	if h.dead++; h.dead > len(h.entries)/2 {
		h.DeleteFunc(func(Entry) bool { return false })
	}
	h.uncover()
}

func (h *Heap) removalsOf(s policies.Segment) uint32 {
	if int(s) < len(h.removals) {
		return h.removals[s]
	}
	return 0
}

func (h *Heap) isDead(d dated) bool { return d.removals != h.removalsOf(d.segment) }

func (h *Heap) uncover() {
	for ; h.dead > 0 && h.isDead(h.entries[0]); h.dead-- {
		h.dropTop()
	}
}

// Settle brings the segment whose current rank is least to the top, and returns
// it. It is exact provided that ranks only ever rise.
func (h *Heap) Settle(current func(policies.Segment) Rank) Entry {
	for {
		top := h.entries[0]
		rank := current(top.segment)
		if rank == top.Rank {
			return top.entry()
		}
		h.sink(0, dated{rank, top.segment, top.removals})
		h.uncover()
	}
}

// DeleteFunc removes the entries that stale accepts.
func (h *Heap) DeleteFunc(stale func(Entry) bool) {
	kept := h.entries[:0]
	for _, d := range h.entries {
		if !h.isDead(d) && !stale(d.entry()) {
			kept = append(kept, d)
		}
	}
	h.entries, h.dead = kept, 0
	for at := min(len(h.entries)/4, len(h.entries)-1); at >= 0; at-- {
		h.sink(at, h.entries[at])
	}
}

func (h *Heap) sink(at int, entry dated) {
	entries := h.entries
	for first := 4*at + 1; first < len(entries); first = 4*at + 1 {
		least := first
		if first+4 <= len(entries) {
			left := first + int(entries[first+1].below(entries[first].Rank))
			right := first + 2 + int(entries[first+3].below(entries[first+2].Rank))
			least = left + (right-left)*int(entries[right].below(entries[left].Rank))
		} else {
			for child := first + 1; child < len(entries); child++ {
				if entries[child].Less(entries[least].Rank) {
					least = child
				}
			}
		}
		if !entries[least].Less(entry.Rank) {
			break
		}
		entries[at], at = entries[least], least
	}
	entries[at] = entry
}
