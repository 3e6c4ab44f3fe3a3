package learned

import (
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

// gateFeatures are a segment's size, bitrate and place in its title, and the title's
// sessions, the gap between them, and the time since the last.
type gateFeatures [6]float32

// gate is AViC's admission control. It predicts singletons: misses that are not
// asked for again before a FIFO cache of this size that stored them all would evict them.
type gate struct {
	learner
	cache     *policies.Cache
	threshold float64
	watched   pool[watchedMiss]
	byAge     order.List
	bytes     int64 // of those watched
	isFull    bool
}

type watchedMiss struct {
	features gateFeatures
	isReused bool
}

func newGate(cache *policies.Cache, threshold float64, batch int) gate {
	return gate{
		learner: learner{batch: batch, trees: 32, dice: cache.NewRandom()}, cache: cache, threshold: threshold,
		watched: newPool[watchedMiss](cache), byAge: order.NewList(order.NewPlaces(cache), order.ReadsState(cache)),
	}
}

func (g *gate) reuse(s segment) {
	if g.watched.has(s) {
		g.watched.of(s).isReused = true
	}
}

// admits learns from a miss, and judges it. One that fits costs no other segment its place.
func (g *gate) admits(s segment, features gateFeatures) bool {
	if g.threshold == 1 {
		return true
	}
	if g.reuse(s); !g.watched.has(s) {
		g.watch(s, features)
	}
	return g.model == nil || g.cache.Fits(s) || g.model.Predict(features[:]) <= g.threshold
}

func (g *gate) watch(s segment, features gateFeatures) {
	g.watched.add(s, watchedMiss{features: features})
	g.byAge.Push(s)
	for g.bytes += g.cache.FullSize(s); g.bytes > g.cache.Capacity(); {
		oldest := g.byAge.Pop()
		miss, singleton := g.watched.of(oldest), 1.0
		if miss.isReused {
			singleton = 0
		}
		g.examples.Add(miss.features[:], singleton)
		g.watched.remove(oldest)
		g.bytes -= g.cache.FullSize(oldest)
		g.isFull = true
		g.trainIfDue()
	}
}

func (g *gate) finish() {
	if g.isFull {
		g.noteIfUntrained(g.cache, "stored every miss")
	}
}
