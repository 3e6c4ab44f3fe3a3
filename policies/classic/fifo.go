package classic

import (
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/internal/blockwise"
	"github.com/streamreplay/replay/policies/order"
)

func init() {
	policies.Register(policies.Definition{
		Name:        "fifo",
		Summary:     "Evicts the segment stored longest ago.",
		Source:      "Belady, 1966",
		SizesAtOnce: blockwise.Sizes,
		New: func(cache *policies.Cache, _ policies.Args) policies.Policy {
			return &fifo{cache: cache, queue: order.NewRing(order.ReadsSize(cache))}
		},
	})
}

type fifo struct {
	cache *policies.Cache
	queue order.Ring

	blockwise.FIFO
}

func (p *fifo) Hit(segment) {}

func (p *fifo) Miss(s segment) {
	for !p.cache.Fits(s) {
		p.cache.Evict(p.queue.Pop())
	}
	p.cache.Store(s)
	p.queue.Push(s)
}

func (p *fifo) Forget(s segment) { p.queue.Remove(s) }
