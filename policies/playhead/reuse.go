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
	class   uint16 // indexes reuse.classes; 0 before the first use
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

// priorMerits say how far each level is believed before it has been tested.
var priorMerits = [levels]float64{byGap: 1, byUses: 1, leaf: 0.3}

// reuse learns how soon things are used again, by class and by the time since
// their latest use. It watches everything, held or not, so what the cache
// chooses to keep cannot bias it. Its clock is the caller's.
type reuse struct {
	records []record
	seen    flat.Bits
	count   int64 // of seen
	highest uint32

	classes    []class // a parent comes before its children
	gapClasses [gapGroups]uint16
	useClasses [gapGroups][useGroups]uint16
	leaves     [gapGroups][useGroups][kinds]uint16
	merits     [levels]merit
	steady     steady

	// Fading sums of the bytes that were used again, and of those among them that
	// had waited for much of the trace. They stay 0 unless the caller counts them.
	returned, late     float64
	studiedAt, studyAt int64
}

func newReuse(records []record) *reuse {
	r := &reuse{records: records, seen: flat.NewBits(len(records)), classes: make([]class, 1)}
	r.estimate()
	return r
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

// use notes a use that is worth the given share of a hit.
func (r *reuse) use(id uint32, now int64, share float64, kind int) {
	if now >= r.studyAt {
		r.study(now)
	}
	h, gap := &r.records[id], 0
	if h.uses == 0 {
		r.seen.Set(id)
		r.count, r.highest = r.count+1, max(r.highest, id)
	} else {
		band := r.classes[h.class].end(now-h.latest, share)
		h.gap = uint16(int32(h.gap) + (int32(band)<<8-int32(h.gap))/int32(min(h.uses, gapsAverage)))
		gap = 1 + int(h.gap>>8)/bandsPerGap
	}
	h.latest, h.uses = now, min(h.uses, mostUses-1)+1
	uses := bandOf(int64(h.uses))
	if h.class = r.leaves[gap][uses][kind]; h.class == 0 {
		h.class = r.child(&r.leaves[gap][uses][kind], r.child(&r.useClasses[gap][uses], r.child(&r.gapClasses[gap], 0)))
	}
	if c := &r.classes[h.class]; !c.awake {
		c.awake, c.useGroup, c.middleUses = true, uses, float64(bandStarts[uses]+bandStarts[uses+1]-1)/2
		r.estimateClass(c)
	}
}

// child returns the class at an index, which it first fills if it is 0.
func (r *reuse) child(index *uint16, parent uint16) uint16 {
	if p := &r.classes[parent]; *index == 0 {
		*index = uint16(len(r.classes))
		r.classes = append(r.classes, class{parent: parent, level: p.level + 1, hazards: p.hazards, ownHazards: p.hazards})
	}
	return *index
}

// worth returns the most hits for each unit of time that holding a thing promises.
func (r *reuse) worth(h *record, now int64) float64 {
	return r.classes[h.class].worthAt(now-h.latest, h.uses)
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
			r.classes[h.class].countWaiting(now - h.latest)
		}
	}
	const memory = 2 // evidence fades over this many times the trace's age
	oldest, fading := bandOf(now), float64(now-r.studiedAt)/float64(memory*now+1)
	r.steady.fade(fading)
	r.returned, r.late = r.returned/(1+fading+fading), r.late/(1+fading+fading)
	for i := len(r.classes) - 1; i >= 0; i-- {
		c := &r.classes[i]
		if c.level == leaf {
			if !c.awake {
				continue
			}
			c.awake, c.occupied = c.occupied, false
			c.closeTallies(oldest)
			r.steady.score(c, oldest, traceAgeAt(now))
		}
		c.absorb(&r.classes[c.parent], oldest, fading, &r.merits[c.level])
	}
	r.studiedAt = now
	r.studyAt = now + max(shortestStudyGap, min(now/studiesPerAge, longestStudyGap), (r.count-freeRecords)/recordsPerUse)
	r.estimate()
}

// traceAgeAt is never 0, so that it can divide.
func traceAgeAt(now int64) float64 { return float64(now + shortestStudyGap) }

// lastBand returns the oldest band to estimate, some way beyond any age yet seen.
func (r *reuse) lastBand() int {
	const lookahead = 4
	return min(bandOf(r.studiedAt+shortestStudyGap)+lookahead, bands-1)
}

func (r *reuse) estimate() {
	const priorHits = 50
	last := r.lastBand()
	for l := byGap; l < levels; l++ {
		r.merits[l].weigh(last, everywhere(priorMerits[l]), priorHits)
	}
	r.steady.estimate(last, traceAgeAt(r.studiedAt))
	r.classes[0].estimateAlone(last)
	for i := 1; i < len(r.classes); i++ {
		if c := &r.classes[i]; c.level != leaf || c.awake {
			r.estimateClass(c)
		}
	}
}

func (r *reuse) estimateClass(c *class) {
	if c.estimateFromParent(&r.classes[c.parent], r.lastBand(), &r.merits[c.level]); c.level == leaf {
		c.setWorths(r.lastBand(), traceAgeAt(r.studiedAt), r.hope(), &r.steady)
	}
}
