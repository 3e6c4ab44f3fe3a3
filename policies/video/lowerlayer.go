package video

import (
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

// history is the times of a segment's last two accesses, as microseconds plus
// one so that 0 is none, and the tick of the last.
type history struct{ secondLast, last, tick uint64 }

// record is what both layers know of a segment. Its 32 bytes never straddle two of the processor's lines.
type record struct {
	history
	// stamp orders the members of L1. It counts up from middle in recent, and down in bottom.
	stamp uint64
}

// lowerLayer is Liang's L2: LRU-2, with a top and a bottom outside that order.
type lowerLayer struct {
	room
	cache   *policies.Cache
	records []record
	// Victims come from bottom, once, twice and top in turn. The middle two are
	// the members in order, by whether they have a second-last access.
	bottom, top order.List
	once, twice lazyHeap
	byLatest    lazyHeap
	members     segmentSet
	sides       [3]segmentSet
}

// side is where in L2 a segment is put.
type side int

const (
	inOrder side = iota
	atBottom
	onTop
)

func newLowerLayer(cache *policies.Cache, places order.Places, records []record, limit int64) *lowerLayer {
	l := &lowerLayer{
		room: room{limit: limit}, cache: cache, records: records, members: newSegmentSet(cache),
		bottom: order.NewList(places, order.ReadsSize(cache)), top: order.NewList(places, order.ReadsSize(cache)),
	}
	for where := range l.sides {
		l.sides[where] = newSegmentSet(cache)
	}
	ranked := func(e order.Entry) bool { return l.sides[inOrder].has(e.Segment) && l.rank(e.Segment) == e.Rank }
	l.once, l.twice = newLazyHeap(cache, rising, ranked), newLazyHeap(cache, rising, ranked)
	l.byLatest = newLazyHeap(cache, falling, func(e order.Entry) bool { return l.members.has(e.Segment) && l.recency(e.Segment) == e.Rank })
	return l
}

func (l *lowerLayer) rank(s segment) order.Rank {
	return order.Rank{Major: l.records[s].secondLast, Minor: l.records[s].tick}
}

func (l *lowerLayer) recency(s segment) order.Rank { return order.Rank{Major: ^l.records[s].tick} }

func (l *lowerLayer) add(s segment, where side) {
	l.used += l.cache.Size(s)
	l.members.add(s)
	l.sides[where].add(s)
	l.byLatest.push(s, l.recency(s))
	switch {
	case where == atBottom:
		l.bottom.Push(s)
	case where == onTop:
		l.top.Push(s)
	case l.records[s].secondLast == 0:
		l.once.push(s, l.rank(s))
	default:
		l.twice.push(s, l.rank(s))
	}
}

func (l *lowerLayer) remove(s segment) {
	l.used -= l.cache.Size(s)
	l.members.remove(s)
	switch {
	case l.sides[inOrder].has(s):
		l.sides[inOrder].remove(s)
	case l.sides[onTop].has(s):
		l.sides[onTop].remove(s)
		l.top.Remove(s)
	default:
		l.sides[atBottom].remove(s)
		l.bottom.Remove(s)
	}
}

// victim returns the member that is next to go, which must exist.
func (l *lowerLayer) victim() segment {
	if l.bottom.Len() > 0 {
		return l.bottom.Back()
	}
	if s, found := l.once.least(); found {
		return s
	}
	if s, found := l.twice.least(); found {
		return s
	}
	return l.top.Front()
}
