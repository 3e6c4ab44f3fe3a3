package classic

import (
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

func init() {
	policies.Register(policies.Definition{
		Name:    "gdsf",
		Summary: "Keeps what is small and often used, and ages everything by the last victim's worth.",
		Source:  "Cherkasova, 1998",
		New: func(cache *policies.Cache, _ policies.Args) policies.Policy {
			return &gdsf{cache: cache, ranked: newLadder(cache), states: policies.PerSegment[gdsfState](cache)}
		},
	})
}

type gdsf struct {
	cache  *policies.Cache
	ranked *ladder
	states []gdsfState
	floor  float64 // the last victim's worth
}

type gdsfState struct {
	worth            float64
	accesses, latest int64
}

func (p *gdsf) rank(s segment) order.Rank {
	return order.FloatRank(p.states[s].worth, p.states[s].latest)
}

func (p *gdsf) Hit(s segment) {
	state := &p.states[s]
	state.accesses++
	state.worth, state.latest = p.floor+float64(state.accesses)*1e6/float64(p.cache.Size(s)), p.cache.Tick()
}

func (p *gdsf) Miss(s segment) {
	for !p.cache.Fits(s) {
		victim := p.ranked.pop(p.rank).Segment
		p.floor = p.states[victim].worth
		p.cache.Evict(victim)
	}
	p.cache.Store(s)
	p.states[s].accesses = 0
	p.Hit(s)
	p.ranked.push(s, p.rank(s))
}

func (p *gdsf) Forget(s segment) { p.ranked.remove(s) }
