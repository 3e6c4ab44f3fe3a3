package classic

import (
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/internal/blockwise"
	"github.com/streamreplay/replay/policies/order"
)

func init() {
	small := policies.Float("small", 0.1, 0, 1, "the probation queue's share of the cache")
	threshold := policies.Int("threshold", 2, 1, maxS3Hits, "hits in probation that earn a place in the main queue")
	policies.Register(policies.Definition{
		Name:        "s3fifo",
		Summary:     "A small FIFO weeds out segments used once; a main FIFO keeps the rest; a ghost FIFO readmits mistakes.",
		Source:      "Yang, Zhang, Qiu, Yue and Rashmi, SOSP 2023",
		Parameters:  []policies.Parameter{small, threshold},
		SizesAtOnce: blockwise.Sizes,
		New: func(cache *policies.Cache, args policies.Args) policies.Policy {
			mainShare := func(capacity int64) int64 { return capacity - portion(capacity, small.Of(args)) }
			return &s3fifo{
				cache: cache, threshold: uint8(threshold.Of(args)), mainShare: mainShare(cache.Capacity()),
				small: order.NewRing(order.ReadsState(cache)), main: order.NewRing(order.ReadsState(cache)),
				ghosts: order.NewGhosts(cache, order.NewPlaces(cache)), hits: policies.PerSegment[uint8](cache),
				S3FIFO: blockwise.S3FIFO{MainShare: mainShare, Threshold: uint8(threshold.Of(args))},
			}
		},
	})
}

const maxS3Hits = 3

type s3fifo struct {
	cache                 *policies.Cache
	small, main           order.Ring
	ghosts                order.Ghosts
	hits                  []uint8
	threshold             uint8
	smallBytes, mainShare int64

	blockwise.S3FIFO
}

func (p *s3fifo) Hit(s segment) { p.hits[s] = min(p.hits[s]+1, maxS3Hits) }

func (p *s3fifo) Miss(s segment) {
	returned := p.ghosts.Has(s)
	if returned {
		p.ghosts.Remove(s)
	}
	for !p.cache.Fits(s) {
		if p.main.Len() == 0 || p.small.Len() > 0 && p.smallBytes >= p.cache.Capacity()-p.mainShare {
			p.advanceSmall()
		} else {
			p.advanceMain()
		}
	}
	p.cache.Store(s)
	if returned {
		p.main.Push(s)
	} else {
		p.small.Push(s)
		p.smallBytes += p.cache.Size(s)
	}
}

func (p *s3fifo) advanceSmall() {
	oldest := p.small.Pop()
	p.smallBytes -= p.cache.Size(oldest)
	hits := p.hits[oldest]
	if p.hits[oldest] = 0; hits >= p.threshold {
		p.main.Push(oldest)
		return
	}
	p.cache.Evict(oldest)
	p.ghosts.Push(oldest)
	for p.ghosts.Bytes() > p.mainShare {
		p.ghosts.Forget()
	}
}

func (p *s3fifo) advanceMain() {
	if oldest := p.main.Pop(); p.hits[oldest] > 0 {
		p.hits[oldest]--
		p.main.Push(oldest)
	} else {
		p.cache.Evict(oldest)
	}
}

func (p *s3fifo) Forget(s segment) {
	if p.hits[s] = 0; p.small.Remove(s) {
		p.smallBytes -= p.cache.Size(s)
	} else {
		p.main.Remove(s)
	}
}
