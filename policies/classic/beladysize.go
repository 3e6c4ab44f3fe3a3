package classic

import (
	"math"

	"github.com/streamreplay/replay/policies"
)

func init() {
	samples := samplesParameter(128)
	policies.Register(policies.Definition{
		Name:       "belady-size",
		Summary:    "Evicts, from a random sample, the segment whose size times its wait for the next access is largest.",
		Source:     "As described by Berger, Beckmann and Harchol-Balter, SIGMETRICS 2018",
		Needs:      policies.Future,
		Parameters: []policies.Parameter{samples},
		New: func(cache *policies.Cache, args policies.Args) policies.Policy {
			return &beladySize{cache: cache, awaited: newPool[wait](cache, samples.Of(args))}
		},
	})
}

type beladySize struct {
	cache   *policies.Cache
	awaited pool[wait]
	// done holds the segments that are never needed again, which go first.
	done []segment
}

type wait struct {
	until int64
	size  float64
}

func (p *beladySize) Hit(s segment) {
	if next := p.cache.NextAccess(); next != policies.Never {
		p.awaited.state(s).until = next
		return
	}
	p.awaited.remove(s)
	p.done = append(p.done, s)
}

func (p *beladySize) Miss(s segment) {
	for !p.cache.Fits(s) {
		if victim := p.takeVictim(); p.cache.Holds(victim) {
			p.cache.Evict(victim)
		}
	}
	p.cache.Store(s)
	p.awaited.add(s, wait{size: float64(p.cache.Size(s))})
	p.Hit(s)
}

func (p *beladySize) takeVictim() (victim segment) {
	if last := len(p.done) - 1; last >= 0 {
		victim, p.done = p.done[last], p.done[:last]
		return victim
	}
	now, most, index := p.cache.Tick(), math.Inf(-1), 0
	for i, w := range p.awaited.sample() {
		if cost := w.size * float64(w.until-now); cost > most {
			index, most = i, cost
		}
	}
	return p.awaited.takeDrawn(index)
}

// Forget leaves a segment that is done for Miss to skip.
func (p *beladySize) Forget(s segment) {
	if p.awaited.has(s) {
		p.awaited.remove(s)
	}
}
