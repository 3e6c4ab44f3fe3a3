package flat

import (
	"math"
)

// Never is the next use of an item that is not used again.
const Never = math.MaxInt64

// NextUseFinder is given the blocks of a sequence from the last to the first.
type NextUseFinder struct {
	untilNever []int64 // Never minus the next use, so that zero means Never
	next       []int64
}

// NewNextUseFinder returns a Finder for items numbered below count.
func NewNextUseFinder(count int) *NextUseFinder {
	return &NextUseFinder{untilNever: Make[int64](count)}
}

// NextUses returns the next use of each item of a block that starts at place first.
// The result is valid until the next call.
func NextUses[Item ~uint32 | ~int64](f *NextUseFinder, first int64, items []Item) []int64 {
	f.next = Resize(f.next, len(items))
	for i := len(items) - 1; i >= 0; i-- {
		f.next[i] = Never - f.untilNever[items[i]]
		f.untilNever[items[i]] = Never - (first + int64(i))
	}
	return f.next
}
