package video

import (
	"github.com/streamreplay/replay/internal/base/flat"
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
				leastUseful: newTournament[term](flat.Make[uint32](2 * cache.Titles())),
			}
		},
	})
}

type adaptiveLazy struct {
	cache       *policies.Cache
	keep        int64
	reach       float64
	held        holdings
	logs        []viewingLog
	leastUseful tournament[term]
}

// The inverse of a title's utility is
//
//	bytes held / mean viewing x max(mean time between viewings, time since the last)
//
// which is the higher of two lines. A term is one of them: twice the title, or one more.
type term uint32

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
	wasEvictable := p.held.evictable(t)
	if p.held.watch(t, notice.Kind); p.held.evictable(t) != wasEvictable {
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
		victim, _ := p.leastUseful.top(p.cache.Now())
		p.shorten(title(victim / 2))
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

func (p *adaptiveLazy) rank(t title) {
	steady, growing := term(2*t), term(2*t+1)
	if !p.held.evictable(t) {
		if p.leastUseful.has(steady) {
			p.leastUseful.remove(steady)
		}
		p.leastUseful.remove(growing)
		return
	}
	log := &p.logs[t]
	weight := float64(p.held.titles[t].bytes) / log.meanViewing()
	p.leastUseful.set(growing, lineFrom(log.latest, weight))
	if log.latest > log.first { // else it is 0, which the other is never below
		p.leastUseful.set(steady, line{base: weight * (log.latest - log.first) / float64(log.viewings)})
	}
}
