package playhead

import (
	"math"
	"slices"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/engine/proxy"
	"github.com/streamreplay/replay/policies"
)

// grade is a worth on a logarithmic scale.
type grade uint32

const (
	gradesPerDoubling = 16
	gradeShift        = 52 - 4 // keeps four bits of a float64's mantissa
	leastWorth        = 0x1p-44
	gradeBias         = (1023 - 44) * gradesPerDoubling
	slightChange      = gradesPerDoubling / 4 // is not worth a move
	grades            = 48 * gradesPerDoubling
)

func gradeOf(worth float64) grade {
	if !(worth > leastWorth) {
		return 0
	}
	return grade(min(math.Float64bits(worth)>>gradeShift-gradeBias, grades-1))
}

func (g grade) worth() float64 { return math.Float64frombits(uint64(g+gradeBias) << gradeShift) }

// ranking sorts the held segments into a pile for each grade.
type ranking struct {
	cache   *policies.Cache
	piles   [grades]pile
	filled  set   // of grades
	lowest  grade // of those held, or above all if nothing is
	places  []place
	members set
	count   int
}

type pile struct {
	segments []segment
	bytes    int64
}

type place struct {
	grade grade
	slot  uint32
}

func newRanking(cache *policies.Cache) ranking {
	members := newSet(cache.Segments())
	flat.TrackBits(segmentState(cache), members[0])
	return ranking{cache: cache, filled: newSet(grades), lowest: grades, places: policies.PerSegment[place](cache), members: members}
}

func (r *ranking) add(s segment, g grade) {
	r.push(s, g, r.cache.Size(s))
	r.members.add(s)
	r.count++
}

// remove must come before the eviction, which may change the segment's size.
func (r *ranking) remove(s segment) {
	r.pull(s, r.cache.Size(s))
	r.members.remove(s)
	r.count--
}

func (r *ranking) move(s segment, g grade) {
	if r.places[s].grade != g {
		size := r.cache.Size(s)
		r.pull(s, size)
		r.push(s, g, size)
	}
}

func (r *ranking) push(s segment, g grade, size int64) {
	p := &r.piles[g]
	if len(p.segments) == 0 {
		r.filled.add(segment(g))
		r.lowest = min(r.lowest, g)
	}
	r.places[s] = place{g, uint32(len(p.segments))}
	p.segments, p.bytes = append(p.segments, s), p.bytes+size
}

func (r *ranking) pull(s segment, size int64) {
	const smallPile = 1024 // a larger one gives its memory back as it shrinks
	at := r.places[s]
	p := &r.piles[at.grade]
	height := len(p.segments) - 1
	top := p.segments[height]
	p.segments[at.slot], r.places[top].slot = top, at.slot
	if p.segments, p.bytes = p.segments[:height], p.bytes-size; cap(p.segments) > 4*height+smallPile {
		p.segments = slices.Clone(p.segments)
	}
	if height == 0 {
		r.filled.remove(segment(at.grade))
		r.lowest = r.filledFrom(r.lowest)
	}
}

func (r *ranking) gradeOf(s segment) grade { return r.places[s].grade }

// heldBefore returns the held segment before s, going round from the first to the last.
func (r *ranking) heldBefore(s segment) segment {
	before, ok := r.members.previous(s, 0)
	if !ok {
		before, _ = r.members.previous(segment(len(r.places)), 0)
	}
	return before
}

func (r *ranking) filledFrom(g grade) grade {
	if filled, ok := r.filled.next(segment(g)); ok {
		return grade(filled)
	}
	return grades
}

// isLarge reports whether the state has outgrown the processor's own caches.
func (r *ranking) isLarge() bool { return r.count >= 1<<16 }

// victim returns the top of the lowest pile, and at times has the next ones' state loaded.
func (r *ranking) victim() segment {
	const stride = 8
	pile := r.piles[r.lowest].segments
	if r.isLarge() && len(pile)%stride == 0 && len(pile) > stride {
		flat.Prefetch(segmentState(r.cache), pile[len(pile)-2*stride:][:stride])
	}
	return pile[len(pile)-1]
}

// segmentState covers the sizes and everything from policies.PerSegment.
func segmentState(cache *policies.Cache) *flat.Prefetcher { return (*proxy.Cache)(cache).State() }

// holdsBelow reports whether the segments below a grade come to so many bytes.
func (r *ranking) holdsBelow(limit grade, bytes int64) bool {
	for g := r.lowest; g < limit; g = r.filledFrom(g + 1) {
		if bytes -= r.piles[g].bytes; bytes <= 0 {
			return true
		}
	}
	return false
}
