package learned

import (
	"math"

	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

func init() {
	window := policies.Int("window", 0, 0, math.MaxInt32, "accesses for which a segment is remembered; 0 is 32 for each segment held")
	samples := policies.Int("samples", 64, 1, 1<<16, "held segments drawn at random for each eviction")
	batch := batchParameter(1 << 17)
	policies.Register(policies.Definition{
		Name:       "lrb",
		Summary:    "Learning Relaxed Belady: boosted trees predict each sampled segment's next access, and the furthest goes.",
		Source:     "Song, Berger, Li and Lloyd, NSDI 2020",
		Parameters: []policies.Parameter{window, samples, batch},
		Slow:       true,
		New: func(cache *policies.Cache, args policies.Args) policies.Policy {
			return &lrb{
				cache: cache, learner: learner{batch: batch.Of(args), trees: 32, dice: cache.NewRandom()},
				fixedWindow: int64(window.Of(args)), samples: samples.Of(args),
				held: newPool[struct{}](cache), heldByUse: order.NewList(order.NewPlaces(cache), order.ReadsState(cache)),
				known: newPool[lrbRecord](cache), knownByUse: order.NewList(order.NewPlaces(cache), order.ReadsState(cache)),
			}
		},
	})
}

// lrb knows the segments accessed within its window, held or not.
type lrb struct {
	learner
	cache                 *policies.Cache
	held                  pool[struct{}]
	known                 pool[lrbRecord]
	heldByUse, knownByUse order.List
	now, fixedWindow      int64
	samples               int
	// mostHeld is the most segments held at an eviction. Nothing is learned before the first.
	mostHeld int
}

func (p *lrb) window() int64 {
	const perSegment = 32
	switch {
	case p.fixedWindow > 0:
		return p.fixedWindow
	case p.mostHeld == 0:
		return math.MaxInt64
	}
	return perSegment * int64(p.mostHeld)
}

func (p *lrb) Hit(s segment) {
	p.observe(s)
	p.heldByUse.Refresh(s)
}

func (p *lrb) Miss(s segment) {
	p.observe(s)
	for !p.cache.Fits(s) {
		p.mostHeld = max(p.mostHeld, p.heldByUse.Len())
		victim := p.victim()
		p.Forget(victim)
		p.cache.Evict(victim)
	}
	p.cache.Store(s)
	p.held.add(s, struct{}{})
	p.heldByUse.Push(s)
}

func (p *lrb) observe(s segment) {
	p.now++
	p.slideWindow()
	if p.known.has(s) {
		record := p.known.of(s)
		p.label(record, func(sampled int64) int64 { return p.now - sampled })
		record.access(p.now)
		p.knownByUse.Refresh(s)
	} else {
		p.known.add(s, newLRBRecord(p.now, p.cache.FullSize(s)))
		p.knownByUse.Push(s)
	}
	// Drawing segments, not accesses, keeps the popular from swamping the examples.
	if p.mostHeld > 0 {
		record := p.known.of(p.known.draw(p.dice))
		record.sampled = append(record.sampled, p.now)
	}
}

func (p *lrb) slideWindow() {
	for window := p.window(); p.knownByUse.Len() > 0 && p.now-p.known.of(p.knownByUse.Front()).last >= window; {
		oldest := p.knownByUse.Pop()
		p.label(p.known.of(oldest), func(int64) int64 { return 2 * window })
		p.known.remove(oldest)
	}
}

// label makes an example of each time that a segment was drawn since its last access.
func (p *lrb) label(record *lrbRecord, waitFrom func(sampled int64) int64) {
	var features lrbFeatures
	for _, sampled := range record.sampled {
		record.describe(&features, sampled, p.window())
		p.examples.Add(features[:], logWait(waitFrom(sampled)))
	}
	record.sampled = nil
	p.trainIfDue()
}

func (p *lrb) victim() segment {
	victim := p.heldByUse.Front()
	if p.model == nil || !p.known.has(victim) {
		return victim
	}
	var features lrbFeatures
	furthest := math.Inf(-1)
	for i := range min(p.samples, len(p.held.members)) {
		candidate := p.held.members[i]
		if len(p.held.members) > p.samples {
			candidate = p.held.draw(p.dice)
		}
		p.known.of(candidate).describe(&features, p.now, p.window())
		if wait := p.model.Predict(features[:]); wait > furthest {
			victim, furthest = candidate, wait
		}
	}
	return victim
}

func (p *lrb) Forget(s segment) {
	p.held.remove(s)
	p.heldByUse.Remove(s)
}

func (p *lrb) Finish() {
	if p.mostHeld > 0 {
		p.noteIfUntrained(p.cache, "evicted as LRU does")
	}
}
