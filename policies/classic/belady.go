package classic

import (
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

func init() {
	policies.Register(policies.Definition{
		Name:    "belady",
		Summary: "Stores every miss and evicts the segment needed furthest ahead; optimal only when sizes are equal.",
		Source:  "Belady, 1966",
		Needs:   policies.Future,
		New: func(cache *policies.Cache, _ policies.Args) policies.Policy {
			return &belady{cache: cache}
		},
	})
}

// belady leaves a hit segment's old entry in the heap. Its next access is now
// in the past, so it can never reach the top before a live one.
type belady struct {
	cache *policies.Cache
	heap  order.Heap
	// done holds the segments that are never needed again.
	done  []segment
	stale int
}

func (p *belady) Hit(s segment) {
	p.age()
	p.await(s)
}

// age counts an entry as stale, and sweeps when many are.
func (p *belady) age() {
	if p.stale++; p.stale > p.heap.Len()/2+64 {
		now := ^uint64(p.cache.Tick())
		p.heap.DeleteFunc(func(entry order.Entry) bool { return entry.Major >= now })
		p.stale = 0
	}
}

func (p *belady) await(s segment) {
	if next := p.cache.NextAccess(); next == policies.Never {
		p.done = append(p.done, s)
	} else {
		p.heap.Push(s, order.Rank{Major: ^uint64(next)})
	}
}

func (p *belady) Miss(s segment) {
	for !p.cache.Fits(s) {
		if victim := p.takeFurthest(); p.cache.Holds(victim) {
			p.cache.Evict(victim)
		}
	}
	p.cache.Store(s)
	p.await(s)
}

func (p *belady) takeFurthest() (victim segment) {
	if last := len(p.done) - 1; last >= 0 {
		victim, p.done = p.done[last], p.done[:last]
		return victim
	}
	return p.heap.Pop().Segment
}

// Forget leaves the entry too. Until its next access the segment is not held, so Miss skips it.
func (p *belady) Forget(segment) { p.age() }
