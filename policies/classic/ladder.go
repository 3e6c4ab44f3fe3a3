package classic

import (
	"math"
	"math/bits"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/engine/proxy"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

// ladder is a heap for ranks that are all different, and that mostly rise with time. Only the
// least few are kept in order. The rest wait unsorted, in buckets by the first digit in which they
// differ from the limit of those few, so they are moved a few times in bulk and never chased through memory.
type ladder struct {
	near  order.Heap
	limit order.Rank // the ranks in near are no greater, and those in buckets are

	buckets  [ladderLevels][1 << digitBits]bucket
	occupied [ladderLevels]uint64 // a bit for each bucket
	levels   uint32               // a bit for each level
	chunks   []chunk              // the first is unused, so that 0 ends a chain
	spare    uint32
	states   *flat.Prefetcher
}

const (
	digitBits, digitsInWord = 6, 11
	ladderLevels            = 2 * digitsInWord
	chunkEntries            = 16
)

// bucket is a chain of chunks, all full but the first.
type bucket struct{ first, count uint32 }

type chunk struct {
	ranks    [chunkEntries]order.Rank
	segments [chunkEntries]segment
	next     uint32
}

func newLadder(cache *policies.Cache) *ladder {
	return &ladder{chunks: make([]chunk, 1), states: (*proxy.Cache)(cache).State()}
}

func (l *ladder) push(s segment, rank order.Rank) {
	if !l.limit.Less(rank) {
		l.near.Push(s, rank)
		return
	}
	word, differing, level := rank.Major, rank.Major^l.limit.Major, digitsInWord
	if differing == 0 {
		word, differing, level = rank.Minor, rank.Minor^l.limit.Minor, 0
	}
	place := (bits.Len64(differing) - 1) / digitBits
	level, digit := level+place, word>>(place*digitBits&63)&(1<<digitBits-1)
	b := &l.buckets[level][digit]
	at := b.count % chunkEntries
	if at == 0 {
		b.first = l.newChunk(b.first)
		l.occupied[level] |= 1 << digit
		l.levels |= 1 << level
	}
	c := &l.chunks[b.first]
	c.ranks[at], c.segments[at] = rank, s
	b.count++
}

func (l *ladder) newChunk(next uint32) (index uint32) {
	if index = l.spare; index != 0 {
		l.spare = l.chunks[index].next
	} else {
		index, l.chunks = uint32(len(l.chunks)), flat.Grow(l.chunks, len(l.chunks)+1)
	}
	l.chunks[index].next = next
	return index
}

// pop removes the segment whose current rank is least, which must exist. It is exact provided that ranks only ever rise.
func (l *ladder) pop(current func(segment) order.Rank) order.Entry {
	for {
		if l.near.Len() == 0 {
			l.descend()
		}
		top := l.near.Pop()
		rank := current(top.Segment)
		if rank == top.Rank {
			return top
		}
		l.push(top.Segment, rank)
	}
}

// descend empties the lowest bucket: into near if it is small, and otherwise, but for its least, into lower levels.
func (l *ladder) descend() {
	const small = 2 * chunkEntries
	b := l.takeLowest()
	l.limit = l.chunks[b.first].ranks[0]
	for index, count := b.first, b.inFirst(); index != 0; index, count = l.chunks[index].next, chunkEntries {
		if b.count <= small {
			flat.Prefetch(l.states, l.chunks[index].segments[:count])
		}
		for _, rank := range l.chunks[index].ranks[:count] {
			if l.limit.Less(rank) == (b.count <= small) {
				l.limit = rank
			}
		}
	}
	l.scatter(b)
}

func (b bucket) inFirst() uint32 { return (b.count-1)%chunkEntries + 1 }

func (l *ladder) takeLowest() (b bucket) {
	level := bits.TrailingZeros32(l.levels)
	digit := bits.TrailingZeros64(l.occupied[level])
	if l.occupied[level] &^= 1 << digit; l.occupied[level] == 0 {
		l.levels &^= 1 << level
	}
	b, l.buckets[level][digit] = l.buckets[level][digit], bucket{}
	return b
}

func (l *ladder) scatter(b bucket) {
	for index, count := b.first, b.inFirst(); index != 0; count = chunkEntries {
		for i := range count {
			l.push(l.chunks[index].segments[i], l.chunks[index].ranks[i])
		}
		done := &l.chunks[index]
		index, done.next, l.spare = done.next, l.spare, index
	}
}

// remove turns the ladder into a plain heap for good, since only that can lose a segment.
func (l *ladder) remove(s segment) {
	for l.limit = (order.Rank{Major: math.MaxUint64, Minor: math.MaxUint64}); l.levels != 0; {
		l.scatter(l.takeLowest())
	}
	l.chunks = nil
	l.near.Remove(s)
}
