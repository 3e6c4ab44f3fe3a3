package video

import (
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

// upperLayer is Liang's L1: LRU that first gives up what no viewer needs.
type upperLayer struct {
	room
	cache          *policies.Cache
	audience       *audience
	members        segmentSet
	records        []record
	issued         uint64
	recent, bottom order.List
	// idle has, by stamp, every member that is not needed, and some that were not.
	// The others are in awaited.
	idle    lazyHeap
	awaited segmentSet
}

const middle = 1 << 63

func newUpperLayer(cache *policies.Cache, places order.Places, records []record, viewers *audience, limit int64) *upperLayer {
	l := &upperLayer{
		room: room{limit: limit}, cache: cache, audience: viewers,
		members: newSegmentSet(cache), awaited: newSegmentSet(cache), records: records,
		recent: order.NewList(places, order.ReadsSize(cache)), bottom: order.NewList(places, order.ReadsSize(cache)),
	}
	l.idle = newLazyHeap(cache, rising, func(e order.Entry) bool {
		return l.members.has(e.Segment) && !l.awaited.has(e.Segment) && l.records[e.Segment].stamp == e.Major
	})
	return l
}

// addAccessed puts on top a segment that a viewer is at.
func (l *upperLayer) addAccessed(s segment) {
	l.issued++
	l.add(s, middle+l.issued, &l.recent)
}

func (l *upperLayer) addAtBottom(s segment) {
	l.issued++
	if l.add(s, middle-l.issued, &l.bottom); !l.audience.needs(s) {
		l.release(s, s+1)
	}
}

func (l *upperLayer) add(s segment, stamp uint64, list *order.List) {
	l.used += l.cache.Size(s)
	l.records[s].stamp = stamp
	l.members.add(s)
	l.awaited.add(s)
	list.Push(s)
}

func (l *upperLayer) remove(s segment) {
	l.used -= l.cache.Size(s)
	l.members.remove(s)
	l.awaited.remove(s)
	if l.records[s].stamp > middle {
		l.recent.Remove(s)
	} else {
		l.bottom.Remove(s)
	}
}

// release notes that no viewer needs the segments from first up to end.
func (l *upperLayer) release(first, end segment) {
	for s := range l.awaited.between(first, end) {
		l.awaited.remove(s)
		l.idle.push(s, order.Rank{Major: l.records[s].stamp})
	}
}

// oldest returns the least recently used member, which must exist.
func (l *upperLayer) oldest() segment {
	if l.bottom.Len() > 0 {
		return l.bottom.Back()
	}
	return l.recent.Front()
}

// victim returns the oldest member that is not needed, or else the oldest.
func (l *upperLayer) victim() segment {
	for s, found := l.idle.least(); found; s, found = l.idle.least() {
		if !l.audience.needs(s) {
			return s
		}
		l.awaited.add(s)
	}
	return l.oldest()
}
