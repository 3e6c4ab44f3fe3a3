package order

import (
	"iter"
	"math/bits"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/policies"
)

// Places records where each segment is in its List. Lists may share one, if no
// segment is in two of them at once.
type Places []uint32

// NewPlaces returns Places for a cache's segments.
func NewPlaces(cache *policies.Cache) Places { return policies.PerSegment[uint32](cache) }

// List is a queue that any segment can be removed from, as LRU needs. Rather
// than links, which cost a memory miss for each neighbour, it keeps a log of
// pushes and a bit for each that still counts, and compacts the log when full.
type List struct {
	log       []policies.Segment
	live      flat.Bits
	places    Places
	headWord  uint32 // no earlier word of live has a bit set
	tail      uint32
	count     int
	lookahead Lookahead
}

// NewList returns an empty list.
func NewList(places Places, lookahead Lookahead) List {
	return List{places: places, lookahead: lookahead}
}

// Len returns the number of segments.
func (l *List) Len() int { return l.count }

// Push adds a segment, which is in no list, at the back.
func (l *List) Push(s policies.Segment) {
	if int(l.tail) == len(l.log) {
		l.compact()
	}
	tail := l.tail
	l.log[tail], l.places[s] = s, tail
	l.live.Set(tail)
	l.tail = tail + 1
	l.count++
}

// Remove takes out a segment that is in the list.
func (l *List) Remove(s policies.Segment) {
	l.live.Clear(l.places[s])
	l.count--
}

// Refresh moves a segment that is in the list to the back.
func (l *List) Refresh(s policies.Segment) {
	l.Remove(s)
	l.Push(s)
}

// Front returns the oldest segment, which must exist.
func (l *List) Front() policies.Segment {
	if l.live[l.headWord] == 0 {
		l.advance()
	}
	return l.log[l.headWord<<6+uint32(bits.TrailingZeros64(l.live[l.headWord]))]
}

// Pop removes the oldest segment, which must exist.
func (l *List) Pop() policies.Segment {
	if l.live[l.headWord] == 0 {
		l.advance()
	}
	word := l.live[l.headWord]
	l.live[l.headWord] = word & (word - 1)
	l.count--
	return l.log[l.headWord<<6+uint32(bits.TrailingZeros64(word))]
}

// Back returns the newest segment, which must exist.
func (l *List) Back() policies.Segment {
	word := (l.tail - 1) >> 6
	for l.live[word] == 0 {
		word--
	}
	l.tail = word<<6 + uint32(bits.Len64(l.live[word]))
	return l.log[l.tail-1]
}

// All yields the segments from the oldest. They may be removed meanwhile, but none pushed.
func (l *List) All() iter.Seq[policies.Segment] {
	return func(yield func(policies.Segment) bool) {
		if l.count > 0 {
			l.Front()
		}
		for word := l.headWord; word<<6 < l.tail; word++ {
			for set := l.live[word]; set != 0; set = l.live[word] & (set - 1) & set {
				if !yield(l.log[word<<6+uint32(bits.TrailingZeros64(set))]) {
					return
				}
			}
		}
	}
}

func (l *List) advance() {
	for l.live[l.headWord] == 0 {
		l.headWord++
	}
	if next := (l.headWord + 1) << 6; int(next) < len(l.log) {
		flat.Prefetch(l.lookahead.prefetcher, l.log[next:next+64])
	}
}

// compact moves the live entries to the start of a log with plenty of room.
func (l *List) compact() {
	const leastRoom, roomPerSegment = 1 << 10, 3
	log, live := l.log, l.live
	if wanted := leastRoom + (roomPerSegment+1)*l.count; wanted > len(log) {
		words := (wanted + wanted/4) / 64
		log, live = flat.Make[policies.Segment](64*words), flat.NewBits(64*words)
	}
	next := uint32(0)
	for word := int(l.headWord); word < len(l.live); word++ {
		for set := l.live[word]; set != 0; set &= set - 1 {
			s := l.log[word<<6+bits.TrailingZeros64(set)]
			log[next], l.places[s] = s, next
			next++
		}
	}
	clear(live)
	live.SetRange(0, int(next))
	l.log, l.live, l.headWord, l.tail = log, live, 0, next
}
