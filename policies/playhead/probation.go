package playhead

import (
	"math/bits"

	"github.com/streamreplay/replay/internal/base/flat"
)

// probation is a ring of segments that are held only because they were used
// lately. Such a worth falls fastest at first, long before the hand comes round,
// so each is checked a few times as it moves through the ring.
type probation struct {
	entries []probationer // a power of two
	added   int
}

// probationer has all that a check needs, to spare looking the segment up.
type probationer struct {
	record record
	// lasting is the part of its worth that does not come from reuse.
	lasting float32
	segment segment
	grade   grade // 0 once it needs no more checks
}

const (
	// A worth is at risk below so many times the price.
	riskyWorth = 2
	// The horizon is so many ticks for each segment held.
	horizon = 8
	// Checks come after 1/64, 1/16 and 1/4 as many more entries as there are segments held.
	firstCheckShare, lastCheckShare, checkRatio = 64, 4, 4
)

// settle returns the grade at which to rank a segment of some worth. If that
// will last, it is the worth at the horizon: too low a grade is put right before
// any eviction, whereas too high a one wastes space until it is found.
func (p *playhead) settle(s segment, a appraisal) grade {
	const slightFall = 0.8
	f, worth := p.forecast, a.worth()
	if a.viewers > worth*slightFall {
		return gradeOf(worth)
	}
	h := &f.records[s]
	later := a.viewers + f.reuseOf(h).worth(h, f.tick+horizon*int64(p.ranking.count))
	if later > worth*slightFall || later > f.price*riskyWorth {
		return gradeOf(min(later, worth))
	}
	p.putOnProbation(probationer{*h, float32(a.viewers), s, gradeOf(worth)})
	return gradeOf(worth)
}

func (p *playhead) putOnProbation(entry probationer) {
	ring, held := &p.probation, p.ranking.count
	if room := held/lastCheckShare + 2; len(ring.entries) < room {
		ring.entries = flat.Make[probationer](1 << bits.Len(uint(room)))
	}
	ring.added++
	*ring.at(0) = entry
	const stride = 8
	for share := firstCheckShare; share >= lastCheckShare; share /= checkRatio {
		if ring.added%stride == 0 {
			flat.PrefetchFrom(ring.entries, ring.index(held/share-stride), stride)
		}
		if e := ring.at(held/share + 1); e.grade != 0 {
			p.check(e, share == lastCheckShare)
		}
	}
}

// at returns the entry that came so many before the latest.
func (ring *probation) at(back int) *probationer { return &ring.entries[ring.index(back)] }

func (ring *probation) index(back int) int { return (ring.added - back) & (len(ring.entries) - 1) }

// check lowers an entry's grade if it has come to be at risk.
func (p *playhead) check(e *probationer, isLast bool) {
	f, s := p.forecast, e.segment
	worth := float64(e.lasting) + f.reuseOf(&e.record).worth(&e.record, f.tick)
	g := gradeOf(worth)
	if g+slightChange >= e.grade || !isLast && worth >= f.price*riskyWorth {
		return
	}
	if e.grade = 0; p.cache.Holds(s) && f.records[s].latest == e.record.latest && g < p.ranking.gradeOf(s) {
		if p.ranking.move(s, g); worth >= f.price {
			e.grade = g
		}
	}
}
