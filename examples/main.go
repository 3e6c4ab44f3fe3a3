// This is the whole replay command with one more policy in it. Try
//
//	go run . run trace.parquet --policy lru,lazy-fifo:chance=0.2
package main

import (
	"math/rand/v2"

	"github.com/streamreplay/replay"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

func init() {
	policies.Register(policies.Definition{
		Name:       "lazy-fifo",
		Summary:    "FIFO that stores only some misses, so what is popular gets in first.",
		Parameters: []policies.Parameter{chance},
		New: func(cache *policies.Cache, args policies.Args) policies.Policy {
			return &lazyFIFO{cache: cache, random: cache.NewRandom(), chance: chance.Of(args), queue: order.NewRing(order.ReadsSize(cache))}
		},
	})
}

var chance = policies.Float("chance", 0.5, 0, 1, "how likely a miss is to be stored")

type lazyFIFO struct {
	cache  *policies.Cache
	random *rand.Rand
	chance float64
	queue  order.Ring
}

func (p *lazyFIFO) Hit(policies.Segment) {}

func (p *lazyFIFO) Miss(s policies.Segment) {
	if p.random.Float64() >= p.chance {
		return
	}
	for !p.cache.Fits(s) {
		p.cache.Evict(p.queue.Pop())
	}
	p.cache.Store(s)
	p.queue.Push(s)
}

func main() { replay.Main() }
