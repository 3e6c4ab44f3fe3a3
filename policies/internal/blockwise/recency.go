package blockwise

import (
	"math/bits"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/policies"
)

// recency is a log of accesses, with a bit for each that is its segment's latest. Any queue
// in order of last access, in any cache, is some of those entries from a cursor on. So a hit
// costs the same however many caches there are, and an eviction only moves a cursor.
//
// A segment's state is the place of its latest entry, counted over all the log's compactions,
// above a byte of tags. Place 0 is never used, and stands for every entry that has been dropped.
type recency struct {
	table[uint64]
	segments []policies.Segment
	sizes    []uint32
	tags     []uint8 // nil unless tagged
	latest   flat.Bits
	base     int64 // the places before segments[0]
	tail     int
}

// recall returns the place and tags of a segment's latest entry, which stops being so.
func (r *recency) recall(s policies.Segment) (place int, tags uint8) {
	state := r.states[s]
	place = int(max(int64(state>>8)-r.base, 0))
	r.latest[place>>6] &^= 1 << (place & 63)
	return place, uint8(state)
}

// record needs room.
func (r *recency) record(s policies.Segment, size uint32, tags uint8) {
	tail := r.tail
	r.segments[tail], r.sizes[tail], r.states[s] = s, size, uint64(r.base+int64(tail))<<8|uint64(tags)
	r.latest[tail>>6] |= 1 << (tail & 63)
	r.tail++
}

// next returns the first latest entry from a place on, which must exist.
func (r *recency) next(from int) int {
	if word := r.latest[from>>6] >> (from & 63); word != 0 {
		return from + bits.TrailingZeros64(word)
	}
	for from = from>>6 + 1; r.latest[from] == 0; {
		from++
	}
	return from<<6 + bits.TrailingZeros64(r.latest[from])
}

func (r *recency) hasRoom(accesses int) bool { return r.tail+accesses <= len(r.segments) }

// compact keeps only the latest entries, and leaves room for at least that many accesses.
// It moves the cursors to match.
func (r *recency) compact(accesses int, cursors []*int, tagged bool) {
	count := r.countBefore(r.tail)
	for _, cursor := range cursors {
		*cursor = 1 + r.countBefore(*cursor)
	}
	old := *r
	const ample = 1 << 20 // entries: a log that is shorter can afford to be compacted less often
	if needed := 1 + 2*(count+accesses) + min(2*count, ample); needed > len(r.segments) {
		length := (needed + needed/2 + 63) &^ 63
		r.segments, r.sizes, r.latest = flat.Make[policies.Segment](length), flat.Make[uint32](length), flat.NewBits(length)
		defer flat.Discard(old.segments)
		defer flat.Discard(old.sizes)
		if tagged {
			r.tags = flat.Make[uint8](length)
		}
	}
	next := 1
	for word, set := range old.latest {
		for ; set != 0; set &= set - 1 {
			place := word<<6 + bits.TrailingZeros64(set)
			if r.segments[next], r.sizes[next] = old.segments[place], old.sizes[place]; tagged {
				r.tags[next] = old.tags[place]
			}
			next++
		}
	}
	r.base, r.tail = r.base+int64(r.tail), next
	clear(r.latest)
	r.latest.SetRange(1, next)
	for place := 1; place < next; place++ {
		loadAhead(&r.prefetcher, r.segments[:next], place)
		state := uint64(r.base+int64(place)) << 8
		if tagged {
			state |= uint64(r.tags[place])
		}
		r.states[r.segments[place]] = state
	}
}

func (r *recency) countBefore(place int) (count int) {
	for _, word := range r.latest[:place>>6] {
		count += bits.OnesCount64(word)
	}
	if place&63 != 0 {
		count += bits.OnesCount64(r.latest[place>>6] << (64 - place&63))
	}
	return count
}

// below is 1 if a place is before a cursor, and otherwise 0.
func below(place, cursor int) uint8 { return uint8(uint64(place-cursor) >> 63) }
