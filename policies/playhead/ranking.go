package playhead

import (
	"math"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/policies"
)

// grade is a worth on a logarithmic scale.
type grade uint32

const (
	gradesPerDoubling = 16
	gradeShift        = 52 - 4 // keeps four bits of a float64's mantissa
	leastWorth        = 0x1p-44
	gradeBias         = (1023 - 44) * gradesPerDoubling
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
	filled  set // of grades
	places  []place
	members set
	count   int

	// Piles are made of blocks of slots. Each block links to the one below it, or
	// if it is spare to the next spare one. Block 0 stands for none.
	slots []segment
	below []uint32
	spare uint32
}

const blockSlots = 64

type pile struct {
	// end is the slot after its top, or 0 if it is empty.
	end   uint32
	bytes int64
}

type place struct {
	grade grade
	slot  uint32
}

func newRanking(cache *policies.Cache) ranking {
	members := newSet(cache.Segments())
	flat.TrackBits(segmentState(cache), members[0])
	return ranking{
		cache: cache, filled: newSet(grades), places: policies.PerSegment[place](cache), members: members,
		below: []uint32{0},
	}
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
	if p.end%blockSlots == 0 {
		r.addBlock(g)
	}
	r.places[s], r.slots[p.end] = place{g, p.end}, s
	p.end, p.bytes = p.end+1, p.bytes+size
}

func (r *ranking) addBlock(g grade) {
	if r.spare == 0 {
		r.spare, r.below = uint32(len(r.below)), append(r.below, 0)
		r.slots = flat.Grow(r.slots, len(r.below)*blockSlots)
	}
	p, block := &r.piles[g], r.spare
	r.spare, r.below[block] = r.below[block], 0
	if p.end == 0 {
		r.filled.add(segment(g))
	} else {
		r.below[block] = p.end/blockSlots - 1
	}
	p.end = block * blockSlots
}

func (r *ranking) pull(s segment, size int64) {
	at := r.places[s]
	p := &r.piles[at.grade]
	p.end, p.bytes = p.end-1, p.bytes-size
	top := r.slots[p.end]
	r.slots[at.slot], r.places[top].slot = top, at.slot
	if p.end%blockSlots == 0 {
		r.dropBlock(at.grade)
	}
}

func (r *ranking) dropBlock(g grade) {
	p := &r.piles[g]
	block := p.end / blockSlots
	if p.end = (r.below[block] + 1) * blockSlots; r.below[block] == 0 {
		p.end = 0
		r.filled.remove(segment(g))
	}
	r.below[block], r.spare = r.spare, block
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

// lowest returns the lowest grade held, or one above all if nothing is.
func (r *ranking) lowest() grade { return r.filledFrom(0) }

func (r *ranking) filledFrom(g grade) grade {
	if filled, ok := r.filled.next(segment(g)); ok {
		return grade(filled)
	}
	return grades
}

// last returns the segment on top of a pile that is not empty.
func (r *ranking) last(g grade) segment { return r.slots[r.piles[g].end-1] }

// nextStride returns, when a pile is a whole number of strides high, the stride
// below its top one. A stride must divide a block.
func (r *ranking) nextStride(g grade, stride uint32) []segment {
	end := r.piles[g].end
	if end%stride != 0 {
		return nil
	}
	if end -= stride; end%blockSlots == 0 {
		block := r.below[end/blockSlots]
		if block == 0 {
			return nil
		}
		end = (block + 1) * blockSlots
	}
	return r.slots[end-stride : end]
}

// holdsBelow reports whether the segments below a grade come to so many bytes.
func (r *ranking) holdsBelow(limit grade, bytes int64) bool {
	for g := r.lowest(); g < limit; g = r.filledFrom(g + 1) {
		if bytes -= r.piles[g].bytes; bytes <= 0 {
			return true
		}
	}
	return false
}
