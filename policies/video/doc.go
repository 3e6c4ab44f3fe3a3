// Package video registers the published policies that know a segment's place in
// its title, and where viewers are. docs/video-policies.md gives the readings.
package video

import (
	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/policies"
)

type (
	segment = policies.Segment
	title   = policies.Title
)

// shareOf returns a share of the cache in bytes, rounded down.
func shareOf(cache *policies.Cache, share float64) int64 {
	if share == 1 { // the product could round up, or overflow
		return cache.Capacity()
	}
	return int64(share * float64(cache.Capacity()))
}

// titleIndex is Cache.TitleOf as state that the harness loads ahead of each access.
// It is nil where each title is one segment.
type titleIndex []title

func (titles titleIndex) at(s segment) title {
	if titles == nil {
		return title(s)
	}
	return titles[s]
}

func titlesOf(cache *policies.Cache) titleIndex {
	if cache.Titles() == cache.Segments() {
		return nil
	}
	titles := policies.PerSegment[title](cache)
	for s := range titles {
		titles[s] = cache.TitleOf(segment(s))
	}
	return titles
}

// perTitle returns zeroed state for every title. Where each is one segment, as on a
// plain trace, the harness loads it ahead of each access.
func perTitle[State any](cache *policies.Cache) []State {
	if cache.Titles() == cache.Segments() {
		return policies.PerSegment[State](cache)
	}
	return flat.Make[State](cache.Titles())
}

// room counts the bytes in one part of the cache.
type room struct{ used, limit int64 }

func (r room) fits(size int64) bool { return size <= r.limit-r.used }
