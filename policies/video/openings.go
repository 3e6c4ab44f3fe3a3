package video

import (
	"time"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/engine/tape"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

// prefixes says where each title's prefix ends.
type prefixes struct {
	cache  *policies.Cache
	length time.Duration
	ends   []segment // 0 until asked for
}

func newPrefixes(cache *policies.Cache, length time.Duration) prefixes {
	return prefixes{cache, length, flat.Make[segment](cache.Titles())}
}

// bytes returns the prefix's playing time in bytes of a title.
func (p *prefixes) bytes(t title) int64 {
	return max(1, tape.PlayedBytes(p.cache.Bitrate(t), p.length))
}

// end returns the segment after a title's prefix, which is its first segment and
// all those that lie mostly within the length. Going by where a segment starts
// would add one whenever segment sizes had been rounded down.
func (p *prefixes) end(t title) segment {
	if p.ends[t] == 0 {
		s, end := p.cache.Span(t)
		if s++; s < end {
			for left := p.bytes(t) - p.cache.FullSize(s-1); s < end && p.cache.FullSize(s)/2 < left; s++ {
				left -= p.cache.FullSize(s)
			}
		}
		p.ends[t] = s
	}
	return p.ends[t]
}

type shortTitles string

const (
	borrow   shortTitles = "borrow"
	confined shortTitles = "confined"
)

var shortTitlesSetting = policies.Choice("short-titles",
	"whether titles that are all prefix may use what the rest of the cache leaves empty", borrow, confined)

// openings is a reserved part of the cache that holds prefixes under LRU.
type openings struct {
	prefixes
	room
	borrows bool
	members segmentSet
	byUse   order.List
}

func newOpenings(cache *policies.Cache, places order.Places, length time.Duration, share float64, short shortTitles) openings {
	return openings{
		prefixes: newPrefixes(cache, length), room: room{limit: shareOf(cache, share)}, borrows: short == borrow,
		members: newSegmentSet(cache), byUse: order.NewList(places, order.ReadsSize(cache)),
	}
}

// refresh notes a hit, and reports whether the segment is held here.
func (o *openings) refresh(s segment) bool {
	held := o.members.has(s)
	if held {
		o.byUse.Refresh(s)
	}
	return held
}

// store takes a missed segment, unless it is no prefix or is too large.
func (o *openings) store(s segment, t title) bool {
	prefixEnd := o.end(t)
	if s >= prefixEnd {
		return false
	}
	size, limit := o.cache.Size(s), max(o.limit, o.used)
	if _, end := o.cache.Span(t); o.borrows && prefixEnd == end {
		limit = o.used + o.cache.Free()
	}
	if size > limit {
		return false
	}
	for size > limit-o.used {
		o.evict()
	}
	o.cache.Store(s)
	o.used += size
	o.members.add(s)
	o.byUse.Push(s)
	return true
}

// giveBack frees borrowed space for a segment that fits in the rest of the cache.
func (o *openings) giveBack(s segment) {
	for !o.cache.Fits(s) {
		o.evict()
	}
}

func (o *openings) evict() {
	victim := o.byUse.Pop()
	o.used -= o.cache.Size(victim)
	o.members.remove(victim)
	o.cache.Evict(victim)
}

// forget reports whether the segment was held here.
func (o *openings) forget(s segment) bool {
	held := o.members.has(s)
	if held {
		o.byUse.Remove(s)
		o.used -= o.cache.Size(s)
		o.members.remove(s)
	}
	return held
}
