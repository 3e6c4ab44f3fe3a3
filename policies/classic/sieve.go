package classic

import (
	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/internal/blockwise"
	"github.com/streamreplay/replay/policies/order"
)

func init() {
	policies.Register(policies.Definition{
		Name:        "sieve",
		Summary:     "A hand sweeps from old to new, evicting what was not hit and leaving the rest in place.",
		Source:      "Zhang, Yang, Yue, Vigfusson and Rashmi, NSDI 2024",
		SizesAtOnce: blockwise.Sizes,
		New: func(cache *policies.Cache, _ policies.Args) policies.Policy {
			lookahead := order.ReadsSize(cache)
			return &sieve{cache: cache, passed: order.NewRing(lookahead), ahead: order.NewRing(lookahead), visited: flat.NewBits(cache.Segments())}
		},
	})
}

// sieve splits the paper's one list at the hand, so that it needs no links.
type sieve struct {
	cache         *policies.Cache
	passed, ahead order.Ring
	visited       flat.Bits

	blockwise.Sieve
}

func (p *sieve) Hit(s segment) { p.visited.Set(uint32(s)) }

func (p *sieve) Miss(s segment) {
	for !p.cache.Fits(s) {
		if next := p.ahead.Pop(); p.visited.Has(uint32(next)) {
			p.visited.Clear(uint32(next))
			p.passed.Push(next)
		} else {
			p.cache.Evict(next)
		}
		p.wrap()
	}
	p.cache.Store(s)
	p.ahead.Push(s)
}

// wrap takes the hand back to the oldest segment once it has passed the newest.
func (p *sieve) wrap() {
	if p.ahead.Len() == 0 {
		p.passed, p.ahead = p.ahead, p.passed
	}
}

func (p *sieve) Forget(s segment) {
	if !p.ahead.Remove(s) {
		p.passed.Remove(s)
	}
	p.visited.Clear(uint32(s))
	p.wrap()
}
