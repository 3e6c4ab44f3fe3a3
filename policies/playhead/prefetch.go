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

// prefetchVictims loads, every few evictions from a pile, what appraising the next ones will read.
func (p *playhead) prefetchVictims(pile []segment) {
	const stride, large = 8, 1 << 16 // segments held, whose state outgrows the processor's caches
	if p.ranking.count < large || len(pile)%stride != 0 || len(pile) == stride {
		return
	}
	flat.Prefetch(segmentState(p.cache), pile[len(pile)-2*stride:][:stride])
}
