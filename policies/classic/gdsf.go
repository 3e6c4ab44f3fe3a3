package classic

import (
	"math"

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
	rank     order.Rank // the worth, then the latest access
	accesses int64
	_        int64 // so that none straddles two lines of memory
}

func (p *gdsf) rank(s segment) order.Rank { return p.states[s].rank }

func (p *gdsf) Hit(s segment) { p.use(s, p.states[s].accesses+1) }

func (p *gdsf) use(s segment, accesses int64) order.Rank {
	rank := order.FloatRank(p.floor+float64(accesses)*1e6/float64(p.cache.Size(s)), p.cache.Tick())
	p.states[s] = gdsfState{rank: rank, accesses: accesses}
	return rank
}

func (p *gdsf) Miss(s segment) {
	for !p.cache.Fits(s) {
		victim := p.ranked.pop(p.rank)
		p.floor = math.Float64frombits(victim.Major)
		p.cache.Evict(victim.Segment)
	}
	p.cache.Store(s)
	p.ranked.push(s, p.use(s, 1))
}

func (p *gdsf) Forget(s segment) { p.ranked.remove(s) }
