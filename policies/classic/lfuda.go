package classic

import (
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

func init() {
	policies.Register(policies.Definition{
		Name:    "lfuda",
		Summary: "Keeps what is often used, and ages everything by the last victim's worth.",
		Source:  "Arlitt, Cherkasova, Dilley, Friedrich and Jin, 2000",
		New: func(cache *policies.Cache, _ policies.Args) policies.Policy {
			return &lfuda{cache: cache, ranked: newLadder(cache), states: policies.PerSegment[lfudaState](cache)}
		},
	})
}

type lfuda struct {
	cache  *policies.Cache
	ranked *ladder
	states []lfudaState
	floor  uint64 // the last victim's worth
}

type lfudaState struct {
	rank     order.Rank // the worth, then the latest access
	accesses uint64
	_        uint64 // so that none straddles two lines of memory
}

func (p *lfuda) Hit(s segment) {
	state := &p.states[s]
	state.accesses++
	state.rank = order.Rank{Major: p.floor + state.accesses, Minor: uint64(p.cache.Tick())}
}

func (p *lfuda) Miss(s segment) {
	for !p.cache.Fits(s) {
		victim := p.ranked.pop(func(held segment) order.Rank { return p.states[held].rank })
		p.floor = victim.Major
		p.cache.Evict(victim.Segment)
	}
	p.cache.Store(s)
	p.states[s].accesses = 0
	p.Hit(s)
	p.ranked.push(s, p.states[s].rank)
}

func (p *lfuda) Forget(s segment) { p.ranked.remove(s) }
