package classic

import (
	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

func init() {
	window := policies.Float("window", 0.01, 0, 1, "the LRU window's share of the cache")
	policies.Register(policies.Definition{
		Name:       "w-tinylfu",
		Summary:    "A segment leaving a small LRU window enters the main cache only if it has lately been used more than its victim.",
		Source:     "Einziger, Friedman and Manes, ACM Transactions on Storage, 2017",
		Parameters: []policies.Parameter{window},
		New: func(cache *policies.Cache, args policies.Args) policies.Policy {
			const protectedShare = 0.8
			places, windowLimit := order.NewPlaces(cache), portion(cache.Capacity(), window.Of(args))
			return &wTinyLFU{
				cache: cache, window: order.NewList(places, order.ReadsState(cache)), windowLimit: windowLimit,
				inWindow: flat.NewBits(cache.Segments()), counts: policies.PerSegment[fadingCount](cache),
				main: newTiers(cache, places, 2, portion(cache.Capacity()-windowLimit, protectedShare)),
			}
		},
	})
}

const (
	mostTinyCount = 15
	// Counts halve after this many accesses for each segment held, since the
	// paper's counters reach the sample's length over the cache's.
	accessesPerHalving = mostTinyCount + 1
)

// fadingCount is a four-bit count below the number of halvings that it has had.
// With a number for every segment there is no need of the paper's sketch.
type fadingCount uint64

type wTinyLFU struct {
	cache                    *policies.Cache
	window                   order.List
	inWindow                 flat.Bits
	windowBytes, windowLimit int64
	main                     tiers
	counts                   []fadingCount
	halvings                 fadingCount
	sinceHalving             int
}

func (p *wTinyLFU) frequency(s segment) fadingCount {
	return p.counts[s] & mostTinyCount >> (p.halvings - p.counts[s]>>4)
}

func (p *wTinyLFU) count(s segment) {
	p.counts[s] = p.halvings<<4 | min(p.frequency(s)+1, mostTinyCount)
	held := p.window.Len() + p.main.queues[0].byUse.Len() + p.main.queues[1].byUse.Len()
	if p.sinceHalving++; p.sinceHalving >= accessesPerHalving*max(held, 1) {
		p.halvings, p.sinceHalving = p.halvings+1, 0
	}
}

func (p *wTinyLFU) Hit(s segment) {
	if p.count(s); p.inWindow.Has(uint32(s)) {
		p.window.Refresh(s)
	} else {
		p.main.promote(s)
	}
}

// Miss lets the newest segment into the window whatever its size.
func (p *wTinyLFU) Miss(s segment) {
	p.count(s)
	size := p.cache.Size(s)
	for p.window.Len() > 0 && size > p.windowLimit-p.windowBytes {
		p.contest(p.leaveWindow(), s)
	}
	for !p.cache.Fits(s) {
		victim, _ := p.main.victim()
		p.main.evict(victim)
	}
	p.cache.Store(s)
	p.inWindow.Set(uint32(s))
	p.window.Push(s)
	p.windowBytes += size
}

func (p *wTinyLFU) leaveWindow() segment {
	oldest := p.window.Pop()
	p.inWindow.Clear(uint32(oldest))
	p.windowBytes -= p.cache.Size(oldest)
	return oldest
}

// contest has a candidate win its bytes from the main cache's victims, one by
// one, for as long as the incoming segment lacks room.
func (p *wTinyLFU) contest(candidate, incoming segment) {
	for owed := p.cache.Size(candidate); owed > 0 && !p.cache.Fits(incoming); {
		victim, found := p.main.victim()
		if !found || p.frequency(candidate) <= p.frequency(victim) {
			p.cache.Evict(candidate)
			return
		}
		owed -= p.cache.Size(victim)
		p.main.evict(victim)
	}
	p.main.push(candidate, 0)
}

func (p *wTinyLFU) Forget(s segment) {
	if !p.inWindow.Has(uint32(s)) {
		p.main.remove(s)
		return
	}
	p.inWindow.Clear(uint32(s))
	p.window.Remove(s)
	p.windowBytes -= p.cache.Size(s)
}
