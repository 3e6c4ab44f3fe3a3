package lrucurve

import (
	"context"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/engine/tape"
)

const fanOutBits, stride = 3, 16

// stack is the segments in order of use. Each access takes the next slot, and a
// tree of sums gives the bytes in later slots. When the slots run out, the live
// ones are packed to the front.
type stack struct {
	entries []entry        // by segment
	owners  []tape.Segment // by slot
	sums    [][]int64      // by level, then by slot or group of them
	next    uint32
	limit   int64

	entryLoader, slotLoader flat.Prefetcher
	slotsAhead              [stride]uint32
}

// laterThan has all bits set where the second index is the greater.
var laterThan = func() (masks [8][8]int64) {
	for i := range masks {
		for j := range masks {
			masks[i][j] = int64(i-j) >> 63
		}
	}
	return masks
}()

type entry struct {
	size int64
	slot uint32 // 0 until the first access
}

func newStack(sizes []int64, limit int64) *stack {
	const leastRoom = 1 << 10
	s := &stack{entries: flat.Make[entry](len(sizes)), owners: flat.Make[tape.Segment](2*len(sizes) + leastRoom), next: 1, limit: limit}
	for segment, size := range sizes {
		s.entries[segment].size = size
	}
	for nodes := len(s.owners); nodes > 1; {
		nodes = (nodes-1)>>fanOutBits + 1
		s.sums = append(s.sums, flat.Make[int64](nodes<<fanOutBits))
	}
	flat.Track(&s.entryLoader, s.entries)
	flat.Track(&s.slotLoader, s.sums[0])
	return s
}

// prefetch starts loading the entries of segments well after number i, and the
// slots of nearer ones, whose entries have come.
func (s *stack) prefetch(segments []tape.Segment, i int) {
	if i%stride != 0 || i+4*stride > len(segments) {
		return
	}
	flat.Prefetch(&s.entryLoader, segments[i+3*stride:i+4*stride])
	for j, segment := range segments[i+stride : i+2*stride] {
		s.slotsAhead[j] = s.entries[segment].slot
	}
	flat.Prefetch(&s.slotLoader, s.slotsAhead[:])
}

// weight is nothing for a segment that passes the cache by.
func (s *stack) weight(size int64) int64 {
	if size > s.limit {
		return 0
	}
	return size
}

// access returns the bytes of the segment and of those used since it was, or 0
// the first time.
func (s *stack) access(segment tape.Segment) (depth int64) {
	if int(s.next) == len(s.owners) {
		s.pack()
	}
	e := &s.entries[segment]
	weight, old, fresh := s.weight(e.size), e.slot, s.next
	if old != 0 {
		depth = e.size
		for _, sums := range s.sums {
			sums[old] -= weight
			// Masks pick the later siblings, since a loop over them would be mispredicted.
			node, later := (*[8]int64)(sums[old&^7:]), &laterThan[old&7]
			depth += node[1]&later[1] + node[2]&later[2] + node[3]&later[3] + node[4]&later[4] + node[5]&later[5] + node[6]&later[6] + node[7]&later[7]
			old >>= fanOutBits
		}
	}
	e.slot, s.owners[fresh], s.next = fresh, segment, fresh+1
	for _, sums := range s.sums {
		sums[fresh] += weight
		fresh >>= fanOutBits
	}
	return depth
}

func (s *stack) pack() {
	for _, sums := range s.sums {
		clear(sums)
	}
	s.next = 1
	for slot := 1; slot < len(s.owners); slot++ {
		if slot%stride == 0 && slot+3*stride <= len(s.owners) {
			flat.Prefetch(&s.entryLoader, s.owners[slot+2*stride:slot+3*stride])
		}
		if e := &s.entries[s.owners[slot]]; int(e.slot) == slot {
			e.slot, s.owners[s.next], s.sums[0][s.next] = s.next, s.owners[slot], s.weight(e.size)
			s.next++
		}
	}
	for level, sums := range s.sums[1:] {
		for node, sum := range s.sums[level] {
			sums[node>>fanOutBits] += sum
		}
	}
}

// scan gives visit each scored access's depth, and what is lost if it misses.
// Segments larger than limit take no room, and are not stored on a miss.
func scan(ctx context.Context, t *tape.Tape, limit int64, visit func(depth int64, loss Losses)) error {
	s := newStack(t.Catalog.Sizes, limit)
	return tape.PlayScored(ctx, t, 0, func(run tape.ScoredRun) {
		for i, segment := range run.Segments {
			s.prefetch(run.Segments, i)
			depth := s.access(segment)
			if !run.Scored {
				continue
			}
			size := s.entries[segment].size
			loss := Losses{Misses: 1, MissedBytes: run.Bytes(i, size)}
			loss.OriginBytes = max(loss.MissedBytes, s.weight(size))
			if run.Starts(i) {
				loss.DelayedStarts = 1
			}
			visit(depth, loss)
		}
	})
}
