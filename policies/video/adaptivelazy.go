package video

import (
	"github.com/streamreplay/replay/policies"
)

func init() {
	keep := policies.Int("keep", 2, 1, 1000, "how many base segments a title keeps when it is first cut")
	reach := policies.Float("reach", 2, 1, 1000, "a base segment is admitted if it ends within this many mean viewings of the start")
	policies.Register(policies.Definition{
		Name:       "adaptive-lazy",
		Summary:    "Keeps a title whole until it is the least useful, then cuts it into segments as long as its mean viewing.",
		Source:     "Chen, Shen, Wee and Zhang, NOSSDAV 2003",
		Needs:      policies.Clock | policies.Viewers,
		Parameters: []policies.Parameter{keep, reach},
		New: func(cache *policies.Cache, args policies.Args) policies.Policy {
			return &adaptiveLazy{
				cache: cache, keep: int64(keep.Of(args)), reach: reach.Of(args),
				held: newHoldings(cache), logs: perTitle[viewingLog](cache),
				steady:  newParallelLines[title](cache, 0, perTitle[uint64](cache)),
				whole:   newParallelLines[title](cache, 1, perTitle[uint64](cache)),
				growing: newTournament[title](perTitle[uint32](cache)),
			}
		},
	})
}

// adaptiveLazy ranks titles by the inverse of their utility,
//
//	bytes held / mean viewing x max(mean time between viewings, time since the last)
//
// which is the higher of a steady line and a growing one.
type adaptiveLazy struct {
	cache *policies.Cache
	keep  int64
	reach float64
	held  holdings
	logs  []viewingLog
	// whole has the growing lines of titles that hold just one mean viewing, as all do on a plain trace.
	steady, whole *parallelLines[title]
	growing       tournament[title]
}

type viewingLog struct {
	// first and latest are the times at which viewings started.
	first, latest    float64
	viewings, played int64
	// base is the length of the title's base segments, or 0 until it is cut.
	base int64
}

func (l *viewingLog) meanViewing() float64 { return float64(l.played) / float64(l.viewings) }

func (p *adaptiveLazy) Watch(notice policies.Notice) {
	t := p.cache.TitleOf(notice.To)
	log := &p.logs[t]
	switch notice.Kind {
	case policies.Started:
		if log.latest = p.cache.Now(); log.viewings == 0 {
			log.first = log.latest
		}
		log.viewings++
	case policies.Passed:
		log.played += p.cache.FullSize(notice.To)
	}
	if p.held.watch(t, notice.Kind) {
		p.rank(t)
	}
}

func (p *adaptiveLazy) Hit(s segment) {
	t := p.cache.TitleOf(s)
	if p.logs[t].played += p.cache.FullSize(s); p.held.evictable(t) {
		p.rank(t)
	}
}

func (p *adaptiveLazy) Miss(s segment) {
	t := p.cache.TitleOf(s)
	log := &p.logs[t]
	log.played += p.cache.FullSize(s)
	if p.cache.Size(s) > p.cache.Capacity()-p.held.spared {
		return
	}
	if log.base > 0 && float64((p.cache.Offset(s)/log.base+1)*log.base) > p.reach*log.meanViewing() {
		return
	}
	for !p.cache.Fits(s) {
		p.shorten(p.leastUseful())
	}
	if p.held.store(s, t); p.held.evictable(t) {
		p.rank(t)
	}
}

func (p *adaptiveLazy) Forget(s segment) {
	t := p.cache.TitleOf(s)
	ranked := p.held.evictable(t)
	if p.held.drop(s, t); ranked {
		p.rank(t)
	}
}

// shorten cuts a title that is still whole, or else evicts its last base segment.
func (p *adaptiveLazy) shorten(t title) {
	log, kept := &p.logs[t], p.keep
	if log.base == 0 {
		log.base = max(1, log.played/log.viewings)
	} else {
		kept = p.cache.Offset(p.held.last(t)) / log.base
	}
	before := p.held.used
	if p.held.shorten(t, func(s segment) bool { return p.cache.Offset(s)/log.base >= kept }); p.held.used < before {
		p.rank(t)
	}
}

// leastUseful returns the title with the highest line, and of equals the first.
func (p *adaptiveLazy) leastUseful() (victim title) {
	now, highest := p.cache.Now(), nobody.line
	if !p.growing.isEmpty() {
		victim, highest = p.growing.top(now)
	}
	for _, lines := range [...]*parallelLines[title]{p.steady, p.whole} {
		if t, cost, found := lines.top(); found && (cost.at(now) > highest.at(now) || cost.at(now) == highest.at(now) && t < victim) {
			victim, highest = t, cost
		}
	}
	return victim
}

func (p *adaptiveLazy) rank(t title) {
	p.steady.remove(t)
	p.whole.remove(t)
	if p.growing.has(t) {
		p.growing.remove(t)
	}
	if !p.held.evictable(t) {
		return
	}
	log := &p.logs[t]
	weight := float64(p.held.titles[t].bytes) / log.meanViewing()
	if cost := lineFrom(log.latest, weight); weight == p.whole.slope {
		p.whole.set(t, cost.base)
	} else {
		p.growing.set(t, cost)
	}
	if log.latest > log.first { // else it is 0, which the other is never below
		p.steady.set(t, weight*(log.latest-log.first)/float64(log.viewings))
	}
}
