package playhead

import (
	"math/bits"
	"slices"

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

// A class is the things that were alike at their latest use: in how often they
// had been used, at what gaps, and in a kind that the caller chooses.
const (
	mostUses    = 1<<12 - 1 // counted
	useGroups   = 24        // the bands up to mostUses
	gapsAverage = 3         // the running mean follows about so many waits
	bandsPerGap = 6
	gapGroups   = bands/bandsPerGap + 1
	kinds       = 8
)

// level is a depth in the tree of classes. Each divides the one above.
type level int

const (
	root level = iota
	byUses
	byGap
	byKind
	levels
	leaf = byKind
)

// priorMerits say how far each level is believed before it has been tested.
var priorMerits = [levels]float64{byUses: 1, byGap: 0.3, byKind: 0.3}

// reuse learns how soon things are used again, by class and by the time since
// their latest use. It watches everything, held or not, so what the cache
// chooses to keep cannot bias it. Its clock is the caller's.
type reuse struct {
	records []record
	seen    flat.Bits
	count   int64 // of seen
	highest uint32

	classes    []*class // a parent comes before its children
	useClasses [useGroups]*class
	gapClasses [useGroups][gapGroups]*class
	leaves     [useGroups][gapGroups][kinds]uint16
	merits     [levels]merit
	steady     steady

	// The bytes of first uses and of all uses, if the caller counts them.
	firstBytes, allBytes float64
	studiedAt, studyAt   int64
}

func newReuse(records []record) *reuse {
	r := &reuse{records: records, seen: flat.NewBits(len(records)), classes: []*class{{}}}
	r.estimate()
	return r
}

// countBytes notes the size of a thing that is about to be used.
func (r *reuse) countBytes(id uint32, size int64) {
	if r.allBytes += float64(size); r.records[id].uses == 0 {
		r.firstBytes += float64(size)
	}
}

// use notes a use that is worth the given share of a hit.
func (r *reuse) use(id uint32, now int64, share float64, kind int) {
	if now >= r.studyAt {
		r.study(now)
	}
	h := &r.records[id]
	if h.uses == 0 {
		r.seen.Set(id)
		r.count, r.highest = r.count+1, max(r.highest, id)
	} else {
		band := r.classes[h.class].end(now-h.latest, share)
		h.gap = uint16(int(h.gap) + (band<<8-int(h.gap))/min(int(h.uses), gapsAverage))
	}
	h.latest, h.uses = now, min(h.uses, mostUses-1)+1
	r.steady.count(h.uses)
	uses, gap := bandOf(int64(h.uses)), int(h.gap>>8)/bandsPerGap
	if h.class = r.leaves[uses][gap][kind]; h.class == 0 {
		h.class = r.addLeaf(uses, gap, kind)
	}
}

func (r *reuse) addLeaf(uses, gap, kind int) uint16 {
	if r.useClasses[uses] == nil {
		r.useClasses[uses] = r.addClass(r.classes[0])
	}
	if r.gapClasses[uses][gap] == nil {
		r.gapClasses[uses][gap] = r.addClass(r.useClasses[uses])
	}
	c := r.addClass(r.gapClasses[uses][gap])
	c.useGroup, c.middleUses = uses, float64(bandStarts[uses]+bandStarts[uses+1]-1)/2
	c.setWorths(r.lastBand(), traceAgeAt(r.studiedAt), 0, &r.steady)
	r.leaves[uses][gap][kind] = uint16(len(r.classes) - 1)
	return r.leaves[uses][gap][kind]
}

func (r *reuse) addClass(parent *class) *class {
	c := &class{parent: parent, level: parent.level + 1, hazards: parent.hazards, ownHazards: parent.hazards}
	r.classes = append(r.classes, c)
	return c
}

// worth returns the most hits for each unit of time that holding a thing promises.
func (r *reuse) worth(id uint32, now int64) float64 {
	return r.worthOf(&r.records[id], now)
}

func (r *reuse) worthOf(h *record, now int64) float64 {
	return r.classes[h.class].worthAt(now-h.latest, h.uses)
}

// Studies come often while the trace is young. Each visits every record, so
// they also come more rarely as those grow in number.
const (
	shortestStudyGap = 16
	longestStudyGap  = 1 << 14
	studiesPerAge    = 64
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
	for _, c := range slices.Backward(r.classes) {
		if c.level == leaf {
			c.closeTallies(oldest)
			r.steady.score(c, oldest, traceAgeAt(now))
		}
		c.absorb(oldest, fading, &r.merits[c.level])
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
	for l := byUses; l < levels; l++ {
		r.merits[l].weigh(last, everywhere(priorMerits[l]), priorHits)
	}
	r.steady.estimate(last, traceAgeAt(r.studiedAt))
	// While most uses are first ones, the longest waits have yet to end.
	const mostHope = 8
	novelty := r.firstBytes / (r.allBytes + 1)
	hope := mostHope * novelty * novelty
	r.classes[0].estimateAlone(last)
	for _, c := range r.classes[1:] {
		if c.estimateFromParent(last, &r.merits[c.level]); c.level == leaf {
			c.setWorths(last, traceAgeAt(r.studiedAt), hope, &r.steady)
		}
	}
}
