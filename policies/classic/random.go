package classic

import (
	"math/rand/v2"

	"github.com/streamreplay/replay/policies"
)

func init() {
	policies.Register(policies.Definition{
		Name:    "random",
		Summary: "Evicts any held segment with equal chance.",
		Source:  "Belady, 1966",
		New: func(cache *policies.Cache, _ policies.Args) policies.Policy {
			return &random{cache: cache, dice: cache.NewRandom()}
		},
	})
}

type random struct {
	cache *policies.Cache
	dice  *rand.Rand
	held  []segment
	slots []uint32 // by segment: its index in held; nil until the first Forget
}

func (p *random) Hit(segment) {}

func (p *random) Miss(s segment) {
	for !p.cache.Fits(s) {
		p.cache.Evict(p.take(uint32(p.dice.Uint64N(uint64(len(p.held))))))
	}
	p.cache.Store(s)
	if p.slots != nil {
		p.slots[s] = uint32(len(p.held))
	}
	p.held = append(p.held, s)
}

func (p *random) take(slot uint32) segment {
	taken, last := p.held[slot], len(p.held)-1
	if p.held[slot] = p.held[last]; p.slots != nil {
		p.slots[p.held[slot]] = slot
	}
	p.held = p.held[:last]
	return taken
}

func (p *random) Forget(s segment) {
	if p.slots == nil {
		p.slots = make([]uint32, p.cache.Segments())
		for slot, held := range p.held {
			p.slots[held] = uint32(slot)
		}
	}
	p.take(p.slots[s])
}
