package order_test

import (
	"fmt"

	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

// A hit only raises a count. The heap catches up when a victim is wanted.
func ExampleHeap_Settle() {
	counts := []uint64{1, 1, 1}
	rank := func(s policies.Segment) order.Rank { return order.Rank{Major: counts[s], Minor: uint64(s)} }
	var heap order.Heap
	for s := range policies.Segment(len(counts)) {
		heap.Push(s, rank(s))
	}
	counts[0] += 2
	counts[1]++
	for heap.Len() > 0 {
		heap.Settle(rank)
		fmt.Print(heap.Pop().Segment, " ")
	}
	// Output: 2 1 0
}
