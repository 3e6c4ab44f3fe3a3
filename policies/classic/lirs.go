package classic

import (
	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

func init() {
	hir := policies.Float("hir", 0.01, 0, 1, "the share of the cache left to segments with long reuse distances")
	policies.Register(policies.Definition{
		Name:       "lirs",
		Summary:    "Keeps the segments whose last two accesses were closest together, and passes the rest through a small queue.",
		Source:     "Jiang and Zhang, SIGMETRICS 2002",
		Parameters: []policies.Parameter{hir},
		New: func(cache *policies.Cache, args policies.Args) policies.Policy {
			places := order.NewPlaces(cache)
			return &lirs{
				cache: cache, hot: order.NewList(places, order.ReadsState(cache)), cold: order.NewList(places, order.ReadsSize(cache)),
				isHot: flat.NewBits(cache.Segments()), latest: policies.PerSegment[int64](cache),
				hotLimit: cache.Capacity() - portion(cache.Capacity(), hir.Of(args)),
			}
		},
	})
}

// lirs calls the paper's LIR blocks hot and its resident HIR blocks cold. It
// needs no stack to prune: a segment is in the paper's stack exactly when it
// was accessed after the oldest hot one.
type lirs struct {
	cache              *policies.Cache
	hot, cold          order.List
	isHot              flat.Bits
	latest             []int64 // the last access's tick plus one
	hotBytes, hotLimit int64
	filled             bool
}

func (p *lirs) Hit(s segment) {
	if p.isHot.Has(uint32(s)) {
		p.hot.Refresh(s)
		p.latest[s] = p.cache.Tick() + 1
		return
	}
	p.cold.Remove(s)
	p.enter(s, p.inStack(s))
}

func (p *lirs) Miss(s segment) {
	returned := p.inStack(s)
	for !p.cache.Fits(s) {
		if p.filled = true; p.cold.Len() == 0 {
			p.demote()
		}
		p.cache.Evict(p.cold.Pop())
	}
	p.cache.Store(s)
	p.enter(s, returned || !p.filled && p.cache.Size(s) <= p.hotLimit-p.hotBytes)
}

func (p *lirs) inStack(s segment) bool {
	return p.latest[s] > 0 && (p.hot.Len() == 0 || p.latest[s] > p.latest[p.hot.Front()])
}

func (p *lirs) enter(s segment, hot bool) {
	if p.latest[s] = p.cache.Tick() + 1; !hot {
		p.cold.Push(s)
		return
	}
	p.isHot.Set(uint32(s))
	p.hot.Push(s)
	for p.hotBytes += p.cache.Size(s); p.hotBytes > p.hotLimit; {
		p.demote()
	}
}

func (p *lirs) demote() {
	oldest := p.hot.Pop()
	p.isHot.Clear(uint32(oldest))
	p.hotBytes -= p.cache.Size(oldest)
	p.cold.Push(oldest)
}

func (p *lirs) Forget(s segment) {
	if !p.isHot.Has(uint32(s)) {
		p.cold.Remove(s)
		return
	}
	p.isHot.Clear(uint32(s))
	p.hot.Remove(s)
	p.hotBytes -= p.cache.Size(s)
}
