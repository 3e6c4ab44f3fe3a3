package learned

import (
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

func init() {
	small := policies.Float("small", 0.1, 0, 1, "the probation queue's share of the cache")
	policies.Register(policies.Definition{
		Name:       "qdlp",
		Summary:    "Quick demotion, lazy promotion: a small FIFO and a ghost FIFO in front of a two-bit CLOCK.",
		Source:     "Yang, Qiu, Zhang, Yue and Rashmi, HotOS 2023",
		Parameters: []policies.Parameter{small},
		New: func(cache *policies.Cache, args policies.Args) policies.Policy {
			places := order.NewPlaces(cache)
			return &qdlp{
				cache: cache, probation: newQueue(cache, places), main: newQueue(cache, places),
				ghosts: order.NewGhosts(cache, places), hits: policies.PerSegment[uint8](cache),
				mainLimit: cache.Capacity() - int64(float64(cache.Capacity())*small.Of(args)),
			}
		},
	})
}

// qdlp differs from S3-FIFO in that one hit earns promotion, and that the main
// queue evicts as soon as it is over its share.
type qdlp struct {
	cache           *policies.Cache
	probation, main queue
	ghosts          order.Ghosts
	hits            []uint8
	mainLimit       int64
}

func (p *qdlp) Hit(s segment) {
	const twoBits = 3
	p.hits[s] = min(p.hits[s]+1, twoBits)
}

func (p *qdlp) Miss(s segment) {
	returned := p.ghosts.Has(s)
	if returned {
		p.ghosts.Remove(s)
	}
	for !p.cache.Fits(s) {
		if p.probation.len() > 0 {
			p.advanceProbation()
		} else {
			p.advanceMain()
		}
	}
	p.cache.Store(s)
	if returned {
		p.promote(s)
	} else {
		p.probation.push(s)
	}
}

func (p *qdlp) advanceProbation() {
	oldest := p.probation.pop()
	if p.hits[oldest] > 0 {
		p.hits[oldest] = 0
		p.promote(oldest)
		return
	}
	p.cache.Evict(oldest)
	for p.ghosts.Push(oldest); p.ghosts.Bytes() > p.mainLimit; {
		p.ghosts.Forget()
	}
}

func (p *qdlp) promote(s segment) {
	for p.main.len() > 0 && p.main.bytes+p.cache.Size(s) > p.mainLimit {
		p.advanceMain()
	}
	p.main.push(s)
}

func (p *qdlp) advanceMain() {
	if oldest := p.main.pop(); p.hits[oldest] > 0 {
		p.hits[oldest]--
		p.main.push(oldest)
	} else {
		p.cache.Evict(oldest)
	}
}

func (p *qdlp) Forget(s segment) {
	p.hits[s] = 0
	p.probation.remove(s)
	p.main.remove(s)
}
