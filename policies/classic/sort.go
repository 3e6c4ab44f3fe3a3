package classic

import (
	"math/bits"

	"github.com/streamreplay/replay/policies/order"
)

// mostSorted is how many entries sortFalling takes.
const mostSorted = 255

// sortFalling writes some entries to sorted, the least last, and spoils them. It deals them into
// slots by value, which leaves few comparisons for the processor to mispredict.
func sortFalling(sorted, entries []order.Entry) {
	const few = 8
	if len(entries) <= few {
		copy(sorted, entries)
	} else {
		var slots, starts [mostSorted + 1]uint8
		count := slotsOf(entries, &slots)
		for _, slot := range slots[:len(entries)] {
			starts[slot]++
		}
		var start, fullest uint8
		for slot, inSlot := range starts[:count] {
			starts[slot], start, fullest = start, start+inSlot, max(fullest, inSlot)
		}
		for i, entry := range entries {
			sorted[starts[slots[i]]] = entry
			starts[slots[i]]++
		}
		for slot, from := 0, uint8(0); fullest > 2*few && slot < count; slot, from = slot+1, starts[slot] {
			if crowd := sorted[from:starts[slot]]; len(crowd) > 2*few {
				sortFalling(crowd, append(entries[:0], crowd...))
			}
		}
	}
	for end := 2; end <= len(entries); end++ {
		settleLast(sorted[:end])
	}
}

// slotsOf spreads entries over about as many slots, by the first word of their ranks that is not the same in all.
func slotsOf(entries []order.Entry, slots *[mostSorted + 1]uint8) (count int) {
	low, high := entries[0].Rank, entries[0].Rank
	for _, entry := range entries {
		low, high = order.Rank{Major: min(low.Major, entry.Major), Minor: min(low.Minor, entry.Minor)}, order.Rank{Major: max(high.Major, entry.Major), Minor: max(high.Minor, entry.Minor)}
	}
	spread, byMinor := high.Major-low.Major, uint64(0)
	if spread == 0 {
		spread, byMinor = high.Minor-low.Minor, ^uint64(0)
	}
	shift := max(0, bits.Len64(spread)-min(8, 1+bits.Len(uint(len(entries)))))
	for i, entry := range entries {
		slots[uint8(i)] = uint8((high.Major - entry.Major + (high.Minor-entry.Minor)&byMinor) >> (shift & 63))
	}
	return int(spread>>shift) + 1
}

// settleLast moves the last entry up to its place among the others, which fall.
func settleLast(entries []order.Entry) {
	at := len(entries) - 1
	entry := entries[at]
	for ; at > 0 && entries[at-1].Less(entry.Rank); at-- {
		entries[at] = entries[at-1]
	}
	entries[at] = entry
}
