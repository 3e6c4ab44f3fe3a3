package playhead

import (
	"math/bits"

	"github.com/streamreplay/replay/internal/base/flat"
)

// record is the history of a segment or a title. It outlives eviction.
type record struct {
	latest int64
	// gap is a running mean of the bands of the waits between uses, in 256ths.
	gap     uint16
	uses    uint16
	class   uint16 // indexes belief.classes; 0 before the first use
	isPiece bool
}

// A class is the things that were alike at their latest use: in the gaps between
// their uses, in how often they had been used, and in a kind that the caller chooses.
// Gaps divide first, so that what one round of a loop teaches serves the next.
const (
	mostUses    = 1<<12 - 1 // counted
	useGroups   = 24        // the bands up to mostUses
	gapsAverage = 4         // the running mean follows about so many waits
	bandsPerGap = 4
	gapGroups   = bands/bandsPerGap + 1 // the first is for things with no gap yet
	kinds       = 8
)

// level is a depth in the tree of classes. Each divides the one above.
type level int

const (
	root level = iota
	byGap
	byUses
	leaf // by kind
	levels
)

// reuse learns how soon things are used again, by class and by the time since
// their latest use. It watches everything, held or not, so what the cache
// chooses to keep cannot bias it. Its clock is the caller's.
type reuse struct {
	records []record
	seen    flat.Bits
	count   int64 // of seen
	highest uint32

	// beliefs differ only in the share of a hit that each use is worth to them.
	beliefs []*belief
	// These number the classes. A parent comes before its children.
	gapClasses [gapGroups]uint16
	useClasses [gapGroups][useGroups]uint16
	leaves     [gapGroups][useGroups][kinds]uint16
	tallies    []tallies // by class
	hits       []float64 // since the latest study, by class, band and belief
	// A leaf that a study finds unoccupied sleeps until it is next entered.
	awake []bool

	// Fading sums of the bytes that were used again, and of those among them that
	// had waited for much of the trace. They stay 0 unless the caller counts them.
	returned, late     float64
	studiedAt, studyAt int64
}

func newReuse(records []record) *reuse {
	return &reuse{records: records, seen: flat.NewBits(len(records)), tallies: make([]tallies, 1), awake: make([]bool, 1)}
}

// newBelief adds one, before the first use.
func (r *reuse) newBelief() *belief {
	b := &belief{reuse: r, classes: make([]class, 1), worths: make([]worths, 1)}
	b.estimate()
	r.beliefs = append(r.beliefs, b)
	return b
}

// countBytes notes the size of a thing that is about to be used.
func (r *reuse) countBytes(id uint32, now, size int64) {
	const lateShare = 4 // a wait is late once it has lasted 1/4 of the trace
	if h := &r.records[id]; h.uses > 0 {
		if r.returned += float64(size); now-h.latest > now/lateShare {
			r.late += float64(size)
		}
	}
}

// hope is the hazard, times the trace's age, that is granted to waits longer than
// any yet seen. It must be earned by things that do come back that late.
func (r *reuse) hope() float64 {
	const mostHope = 7
	lateness := r.late / (r.returned + 1)
	return mostHope * lateness * lateness
}

// wholeHit is the shares of a use that is worth a hit to a reuse's only belief.
var wholeHit = []float64{1}

// use notes a use, and the share of a hit that it is worth to each belief.
func (r *reuse) use(id uint32, now int64, shares []float64, kind int) {
	if now >= r.studyAt {
		r.study(now)
	}
	h, gap := &r.records[id], 0
	if h.uses == 0 {
		r.seen.Set(id)
		r.count, r.highest = r.count+1, max(r.highest, id)
	} else {
		band := bandOf(now - h.latest)
		r.tallies[h.class][band].ended.add(now-h.latest, band)
		hits := r.hitsOf(int(h.class), band)
		for i, share := range shares {
			hits[i] += share
		}
		h.gap = uint16(int32(h.gap) + (int32(band)<<8-int32(h.gap))/int32(min(h.uses, gapsAverage)))
		gap = 1 + int(h.gap>>8)/bandsPerGap
	}
	h.latest, h.uses = now, min(h.uses, mostUses-1)+1
	uses := bandOf(int64(h.uses))
	if h.class = r.leaves[gap][uses][kind]; h.class == 0 {
		h.class = r.child(&r.leaves[gap][uses][kind], r.child(&r.useClasses[gap][uses], r.child(&r.gapClasses[gap], 0)))
	}
	if !r.awake[h.class] {
		r.awake[h.class] = true
		for _, b := range r.beliefs {
			b.wake(int(h.class), uses)
		}
	}
}

// hitsOf starts with those of each belief.
func (r *reuse) hitsOf(class, band int) []float64 { return r.hits[(class*bands+band)*len(r.beliefs):] }

// child returns the class at an index, which it first fills if it is 0.
func (r *reuse) child(index *uint16, parent uint16) uint16 {
	if *index == 0 {
		*index = uint16(len(r.tallies))
		r.tallies, r.awake = flat.Append(r.tallies, tallies{}), append(r.awake, false)
		r.hits = flat.Grow(r.hits, len(r.tallies)*bands*len(r.beliefs))
		for _, b := range r.beliefs {
			b.addChild(parent)
		}
	}
	return *index
}

// Studies come often while the trace is young. Each visits every record, so
// they also come more rarely as those grow in number.
const (
	shortestStudyGap = 16
	longestStudyGap  = 1 << 17
	studiesPerAge    = 16
	freeRecords      = 1 << 16
	recordsPerUse    = 2 // visited, beyond the free ones
)

// study brings the estimates up to date.
func (r *reuse) study(now int64) {
	for word, members := range r.seen[:r.highest>>6+1] {
		for ; members != 0; members &= members - 1 {
			h := &r.records[word<<6+bits.TrailingZeros64(members)]
			band := bandOf(now - h.latest)
			r.tallies[h.class][band].open.add(now-h.latest, band)
		}
	}
	const memory = 2 // evidence fades over this many times the trace's age
	oldest, fading := bandOf(now), float64(now-r.studiedAt)/float64(memory*now+1)
	r.returned, r.late = r.returned/(1+fading+fading), r.late/(1+fading+fading)
	for _, b := range r.beliefs {
		b.steady.fade(fading)
	}
	for class := len(r.tallies) - 1; class >= 0; class-- {
		if r.awake[class] {
			r.closeLeaf(class, oldest, now)
		} else if r.beliefs[0].classes[class].level == leaf {
			continue
		}
		for _, b := range r.beliefs {
			c := &b.classes[class]
			c.absorb(&b.classes[c.parent], oldest, fading, &b.merits[c.level])
		}
	}
	r.studiedAt = now
	r.studyAt = now + max(shortestStudyGap, min(now/studiesPerAge, longestStudyGap), (r.count-freeRecords)/recordsPerUse)
	for _, b := range r.beliefs {
		b.estimate()
	}
}

// closeLeaf turns a leaf's tallies into news.
func (r *reuse) closeLeaf(class, oldest int, now int64) {
	times, occupied := r.tallies[class].close(oldest)
	r.awake[class] = occupied
	for i, b := range r.beliefs {
		c := &b.classes[class]
		for band, time := range times[:oldest+1] {
			hits := &r.hitsOf(class, band)[i]
			c.news[band], *hits = evidence{*hits, time + float64(*hits/2)}, 0
		}
		b.steady.score(c, oldest, traceAgeAt(now))
	}
}

// traceAgeAt is never 0, so that it can divide.
func traceAgeAt(now int64) float64 { return float64(now + shortestStudyGap) }

// lastBand returns the oldest band to estimate, some way beyond any age yet seen.
func (r *reuse) lastBand() int {
	const lookahead = 4
	return min(bandOf(r.studiedAt+shortestStudyGap)+lookahead, bands-1)
}
