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
	// The ranks in ready and late are no greater than limit, and those in buckets are.
	ready []order.Entry // the least last
	late  order.Heap    // what belonged too far up in ready
	limit order.Rank

	buckets  [ladderLevels][1 << digitBits]bucket
	occupied [ladderLevels]uint64 // a bit for each bucket
	levels   uint32               // a bit for each level
	chunks   []chunk              // the first is unused, so that 0 ends a chain
	spare    uint32
	// unfiled belongs in buckets. It is a buffer for sorting too.
	unfiled []order.Entry
	victims [mostSorted]segment
	states  *flat.Prefetcher
}

const (
	digitBits, digitsInWord = 6, 11
	ladderLevels            = 2 * digitsInWord
	chunkEntries            = 32
)

// bucket is a chain of chunks, all full but the first.
type bucket struct{ first, count uint32 }

type chunk struct {
	next    uint32
	entries [chunkEntries]order.Entry
}

func newLadder(cache *policies.Cache) *ladder {
	return &ladder{chunks: make([]chunk, 1), unfiled: make([]order.Entry, 0, mostSorted), states: (*proxy.Cache)(cache).State()}
}

func (l *ladder) push(s segment, rank order.Rank) {
	entry := order.Entry{Rank: rank, Segment: s}
	if !l.limit.Less(rank) {
		l.insert(entry)
	} else if l.unfiled = append(l.unfiled, entry); len(l.unfiled) == mostSorted {
		l.fileAll()
	}
}

func (l *ladder) fileAll() {
	l.file(l.unfiled)
	l.unfiled = l.unfiled[:0]
}

// file puts entries in their buckets. Many at once are quicker, since the processor need not wait for each one's rank.
func (l *ladder) file(entries []order.Entry) {
	for _, entry := range entries {
		word, differing, level := entry.Major, entry.Major^l.limit.Major, uint(digitsInWord)
		if differing == 0 {
			if word, differing, level = entry.Minor, entry.Minor^l.limit.Minor, 0; differing == 0 {
				l.insert(entry)
				continue
			}
		}
		place := uint(bits.Len64(differing)-1) * 43 >> 8 // divided by digitBits
		level, digit := level+place, word>>(place*digitBits&63)&(1<<digitBits-1)
		b := &l.buckets[level][digit]
		at := b.count % chunkEntries
		if at == 0 {
			b.first = l.newChunk(b.first)
			l.occupied[level] |= 1 << digit
			l.levels |= 1 << level
		}
		l.chunks[b.first].entries[at] = entry
		b.count++
	}
}

// insert takes a rank within the limit, which is most often the very least.
func (l *ladder) insert(entry order.Entry) {
	const reach = 8
	at := len(l.ready)
	if l.chunks == nil || at > reach && l.ready[at-reach].Less(entry.Rank) {
		l.late.Push(entry.Segment, entry.Rank)
		return
	}
	l.ready = append(l.ready, entry)
	settleLast(l.ready)
}

func (l *ladder) newChunk(next uint32) (index uint32) {
	if index = l.spare; index != 0 {
		l.spare = l.chunks[index].next
	} else {
		index, l.chunks = uint32(len(l.chunks)), flat.Append(l.chunks, chunk{})
	}
	l.chunks[index].next = next
	return index
}

// pop removes the segment whose current rank is least, which must exist. It is exact provided that ranks only ever rise.
func (l *ladder) pop(current func(segment) order.Rank) order.Entry {
	for {
		var least order.Entry
		switch last := len(l.ready) - 1; {
		case l.late.Len() > 0 && (last < 0 || l.late.Top().Less(l.ready[last].Rank)):
			least = l.late.Pop()
		case last < 0:
			l.descend()
			continue
		default:
			least, l.ready = l.ready[last], l.ready[:last]
		}
		rank := current(least.Segment)
		if rank == least.Rank {
			return least
		}
		l.push(least.Segment, rank)
	}
}

// descend fills ready from the lowest buckets. If the first is too large to sort, it is spread over lower levels, but for its least.
//
//go:noinline
func (l *ladder) descend() {
	l.fileAll()
	if l.lowest().count > mostSorted {
		l.scatter(l.takeLowest())
		return
	}
	unsorted := l.unfiled
	for level := l.levels & -l.levels; l.levels&level != 0 && len(unsorted) < mostSorted/4 && len(unsorted)+int(l.lowest().count) <= mostSorted; {
		b := l.takeLowest()
		for index, count := b.first, b.inFirst(); index != 0; index, count = l.release(index), chunkEntries {
			unsorted = append(unsorted, l.chunks[index].entries[:count]...)
		}
	}
	for i, entry := range unsorted {
		l.victims[i] = entry.Segment
	}
	flat.Prefetch(l.states, l.victims[:len(unsorted)])
	l.ready = flat.Resize(l.ready, len(unsorted))
	sortFalling(l.ready, unsorted)
	l.limit = l.ready[0].Rank
}

func (l *ladder) lowest() bucket {
	level := bits.TrailingZeros32(l.levels)
	return l.buckets[level][bits.TrailingZeros64(l.occupied[level])]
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
	l.limit = l.chunks[b.first].entries[0].Rank
	for index, count := b.first, b.inFirst(); index != 0; index, count = l.chunks[index].next, chunkEntries {
		flat.PrefetchFrom(l.chunks, int(l.chunks[index].next), 1)
		for _, entry := range l.chunks[index].entries[:count] {
			if entry.Less(l.limit) {
				l.limit = entry.Rank
			}
		}
	}
	for index, count := b.first, b.inFirst(); index != 0; index, count = l.release(index), chunkEntries {
		entries := l.chunks[index].entries // a copy, since the chunks may move
		l.file(entries[:count])
	}
}

// release makes a chunk spare, and returns the next of its chain.
func (l *ladder) release(index uint32) (next uint32) {
	next, l.chunks[index].next, l.spare = l.chunks[index].next, l.spare, index
	return next
}

// remove turns the ladder into a plain heap for good, since only that can lose a segment.
func (l *ladder) remove(s segment) {
	for l.fileAll(); l.chunks != nil; {
		for _, entry := range l.ready {
			l.late.Push(entry.Segment, entry.Rank)
		}
		if l.ready = l.ready[:0]; l.levels != 0 {
			l.descend()
		} else {
			l.limit, l.chunks = order.Rank{Major: math.MaxUint64, Minor: math.MaxUint64}, nil
		}
	}
	l.late.Remove(s)
}
