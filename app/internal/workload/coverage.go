package workload

import (
	"cmp"
	"slices"
)

// coverage is the bytes of each object that have been read. Most objects are
// read from their start, which takes one number.
type coverage struct {
	prefix []int64
	later  map[int64][]stretch // in order, and apart from each other and from the prefix
}

type stretch struct{ start, end int64 }

func newCoverage(objects int) coverage {
	return coverage{make([]int64, objects), map[int64][]stretch{}}
}

// add marks bytes as read, and returns how many of them had not been.
func (c coverage) add(object, offset, length int64) (fresh int64) {
	prefix := c.prefix[object]
	added := stretch{max(offset, prefix), offset + length}
	if fresh = added.end - added.start; fresh <= 0 {
		return 0
	}
	later, joined := c.later[object], added
	first, _ := slices.BinarySearchFunc(later, added.start, func(s stretch, start int64) int { return cmp.Compare(s.end, start) })
	last := first
	for ; last < len(later) && later[last].start <= added.end; last++ {
		fresh -= min(later[last].end, added.end) - max(later[last].start, added.start)
		joined = stretch{min(joined.start, later[last].start), max(joined.end, later[last].end)}
	}
	if joined.start > prefix {
		c.later[object] = slices.Replace(later, first, last, joined)
		return fresh
	}
	if c.prefix[object] = joined.end; last == len(later) {
		delete(c.later, object)
	} else {
		c.later[object] = later[last:]
	}
	return fresh
}
