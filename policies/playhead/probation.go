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
	// Room for a check to note what it must move.
	fallen         [largestBatch]*probationer
	fallenSegments [largestBatch]segment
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
	horizon = 16
	// Checks come after 1/64, 1/16 and 1/4 as many more entries as there are segments held.
	firstCheckShare, lastCheckShare, checkRatio = 64, 4, 4
	// A large cache makes them in batches, so that it can prefetch.
	largestBatch = 128
)

// settle returns the grade at which to rank a segment of some worth. If that
// will last, it is the worth at the horizon: too low a grade is put right before
// any eviction, whereas too high a one wastes space until it is found.
func (p *playhead) settle(s segment, a appraisal) grade {
	const slightFall = 0.8
	f := p.forecast
	h := &f.records[s]
	worth, later := a.worth(), a.viewers+f.reuseOf(h).worthOf(h, f.tick+horizon*int64(p.ranking.count))
	if later > worth*slightFall || later > f.price*riskyWorth {
		return gradeOf(min(later, worth))
	}
	p.putOnProbation(probationer{*h, float32(a.viewers), s, gradeOf(worth)})
	return gradeOf(worth)
}

func (p *playhead) putOnProbation(entry probationer) {
	ring, held := &p.probation, p.ranking.count
	if room := held/lastCheckShare + 2*largestBatch; len(ring.entries) < room {
		ring.entries = flat.Make[probationer](1 << bits.Len(uint(room)))
	}
	ring.added++
	*ring.at(0) = entry
	batch := 1
	if p.isLarge() {
		batch = largestBatch
	}
	if ring.added&(batch-1) != 0 {
		return
	}
	for share := firstCheckShare; share >= lastCheckShare; share /= checkRatio {
		p.check(held/share+1, batch, share == lastCheckShare)
	}
}

// at returns the entry that came so many before the latest.
func (ring *probation) at(back int) *probationer {
	return &ring.entries[(ring.added-back)&(len(ring.entries)-1)]
}

// check lowers the grades of a batch of entries, where they have come to be at risk.
func (p *playhead) check(back, batch int, isLast bool) {
	const slightFall = gradesPerDoubling / 4
	f, count := p.forecast, 0
	fallen, segments := &p.probation.fallen, &p.probation.fallenSegments
	for i := range batch {
		e := p.probation.at(back + i)
		if e.grade == 0 {
			continue
		}
		worth := float64(e.lasting) + f.reuseOf(&e.record).worthOf(&e.record, f.tick)
		if g := gradeOf(worth); g+slightFall < e.grade && (isLast || worth < f.price*riskyWorth) {
			e.grade, fallen[count], segments[count] = g, e, e.segment
			count++
		}
	}
	if count > 1 {
		f.prefetch(segments[:count])
	}
	for _, e := range fallen[:count] {
		s := e.segment
		isCurrent := p.cache.Holds(s) && f.records[s].latest == e.record.latest && e.grade < p.ranking.gradeOf(s)
		if isCurrent {
			p.ranking.move(s, e.grade)
		}
		if !isCurrent || e.grade.worth() < f.price {
			e.grade = 0
		}
	}
}
