package playhead

import (
	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/engine/proxy"
	"github.com/streamreplay/replay/policies"
)

// In a large cache most of the time goes in waiting for memory. Nothing in this
// file changes a decision: it only asks the processor to load state early.

// segmentState covers the sizes and everything from policies.PerSegment.
func segmentState(cache *policies.Cache) *flat.Prefetcher { return (*proxy.Cache)(cache).State() }

// prefetchVictims loads, every few evictions, what appraising the next ones will read.
func (p *playhead) prefetchVictims(lowest grade) {
	const stride, large = 8, 1 << 16 // segments held, whose state outgrows the processor's caches
	if p.ranking.count < large {
		return
	}
	victims := p.ranking.nextStride(lowest, stride)
	flat.Prefetch(segmentState(p.cache), victims)
	if victims == nil || !p.forecast.isPiece(p.ranking.last(lowest)) {
		return
	}
	var titles [stride]policies.Title
	for i, s := range victims {
		titles[i] = p.cache.TitleOf(s)
	}
	flat.Prefetch(&p.forecast.titleState, titles[:])
}
