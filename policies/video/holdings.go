package video

import (
	"github.com/streamreplay/replay/policies"
)

// holdings is what is held of each title, for the policies that shorten a title
// from its end and spare those that are playing.
type holdings struct {
	cache   *policies.Cache
	members segmentSet
	titles  []holding
	// used is all the bytes held, and spared those of titles that are playing.
	used, spared int64
}

type holding struct {
	bytes   int64
	end     segment // after the last one held, if any is
	viewers int32
}

func newHoldings(cache *policies.Cache) holdings {
	return holdings{cache: cache, members: newSegmentSet(cache), titles: perTitle[holding](cache)}
}

// watch follows which titles are playing, and reports whether this one became evictable or ceased
// to be. One of a single segment is never playing: its viewer has nothing more to ask for.
func (h *holdings) watch(t title, kind policies.NoticeKind) (changed bool) {
	if first, end := h.cache.Span(t); end-first == 1 {
		return false
	}
	held, wasEvictable := &h.titles[t], h.evictable(t)
	switch kind {
	case policies.Started, policies.Resumed:
		if held.viewers++; held.viewers == 1 {
			h.spared += held.bytes
		}
	case policies.Stopped:
		if held.viewers--; held.viewers == 0 {
			h.spared -= held.bytes
		}
	}
	return h.evictable(t) != wasEvictable
}

// evictable reports whether some of a title is held, and it is not playing.
func (h *holdings) evictable(t title) bool { return h.titles[t].viewers == 0 && h.titles[t].bytes > 0 }

// last returns the last held segment of a title that has one.
func (h *holdings) last(t title) segment { return h.titles[t].end - 1 }

func (h *holdings) store(s segment, t title) {
	held, size := &h.titles[t], h.cache.Size(s)
	h.cache.Store(s)
	h.members.add(s)
	held.bytes, held.end = held.bytes+size, max(held.end, s+1)
	if h.used += size; held.viewers > 0 {
		h.spared += size
	}
}

// shorten evicts the segments of an evictable title from its end, for as long as goes accepts them.
func (h *holdings) shorten(t title, goes func(segment) bool) {
	held := &h.titles[t]
	for held.bytes > 0 && goes(held.end-1) {
		victim := held.end - 1
		h.drop(victim, t)
		h.cache.Evict(victim)
	}
}

// drop comes just before a segment leaves the cache.
func (h *holdings) drop(s segment, t title) {
	held, size := &h.titles[t], h.cache.Size(s)
	first, _ := h.cache.Span(t)
	h.members.remove(s)
	held.bytes, held.end = held.bytes-size, h.members.trim(first, held.end)
	if h.used -= size; held.viewers > 0 {
		h.spared -= size
	}
}
