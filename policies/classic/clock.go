package classic

import (
	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

func init() {
	policies.Register(policies.Definition{
		Name:    "clock",
		Summary: "FIFO that gives a second round to any segment hit during its last one.",
		Source:  "Corbató, 1968",
		New: func(cache *policies.Cache, _ policies.Args) policies.Policy {
			return &clock{cache, order.NewRing(order.ReadsSize(cache)), flat.NewBits(cache.Segments())}
		},
	})
}

type clock struct {
	cache  *policies.Cache
	queue  order.Ring
	marked flat.Bits
}

func (p *clock) Hit(s segment) { p.marked.Set(uint32(s)) }

func (p *clock) Miss(s segment) {
	for !p.cache.Fits(s) {
		if oldest := p.queue.Pop(); p.marked.Has(uint32(oldest)) {
			p.marked.Clear(uint32(oldest))
			p.queue.Push(oldest)
		} else {
			p.cache.Evict(oldest)
		}
	}
	p.cache.Store(s)
	p.queue.Push(s)
}

func (p *clock) Forget(s segment) {
	p.queue.Remove(s)
	p.marked.Clear(uint32(s))
}
