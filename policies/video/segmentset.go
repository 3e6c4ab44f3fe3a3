package video

import (
	"iter"
	"math/bits"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/policies"
)

// segmentSet is a set that can be searched within a title, 64 segments a step.
type segmentSet flat.Bits

func newSegmentSet(cache *policies.Cache) segmentSet {
	return segmentSet(flat.NewBits(cache.Segments()))
}

func (set segmentSet) has(s segment) bool { return flat.Bits(set).Has(uint32(s)) }
func (set segmentSet) add(s segment)      { flat.Bits(set).Set(uint32(s)) }
func (set segmentSet) remove(s segment)   { flat.Bits(set).Clear(uint32(s)) }

// next returns the first member from first up to end, or end.
func (set segmentSet) next(first, end segment) segment {
	for s := first; s < end; s = (s | 63) + 1 {
		if word := set[s>>6] >> (s & 63); word != 0 {
			return min(end, s+segment(bits.TrailingZeros64(word)))
		}
	}
	return end
}

// trim returns the number after the last member from first up to end, or first.
func (set segmentSet) trim(first, end segment) segment {
	for ; end > first; end = (end - 1) &^ 63 {
		if word := set[(end-1)>>6] << (63 - (end-1)&63); word != 0 {
			return max(first, end-segment(bits.LeadingZeros64(word)))
		}
	}
	return first
}

// between yields the members from first up to end. They may be removed meanwhile.
func (set segmentSet) between(first, end segment) iter.Seq[segment] {
	return func(yield func(segment) bool) {
		for s := set.next(first, end); s < end && yield(s); {
			s = set.next(s+1, end)
		}
	}
}
