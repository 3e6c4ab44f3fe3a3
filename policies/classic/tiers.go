package classic

import (
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

// tiers is a ladder of LRU queues: a hit climbs one, and what overflows a queue
// drops to the one below. The lowest has no limit, and each of the others may
// always keep one segment, so no segment is too large for the ladder.
type tiers struct {
	cache  *policies.Cache
	queues []tier
	levels []uint8
}

type tier struct {
	byUse        order.List
	bytes, limit int64
}

func newTiers(cache *policies.Cache, places order.Places, count int, limit int64) tiers {
	t := tiers{cache, make([]tier, count), policies.PerSegment[uint8](cache)}
	for level := range t.queues {
		t.queues[level] = tier{byUse: order.NewList(places, order.ReadsState(cache)), limit: limit}
	}
	return t
}

func (t *tiers) push(s segment, level int) {
	t.levels[s] = uint8(level)
	t.queues[level].byUse.Push(s)
	t.queues[level].bytes += t.cache.Size(s)
}

func (t *tiers) remove(s segment) {
	queue := &t.queues[t.levels[s]]
	queue.byUse.Remove(s)
	queue.bytes -= t.cache.Size(s)
}

func (t *tiers) promote(s segment) {
	level := int(t.levels[s]) + 1
	if level == len(t.queues) {
		t.queues[level-1].byUse.Refresh(s)
		return
	}
	t.remove(s)
	for t.push(s, level); level > 0; level-- {
		for queue := &t.queues[level]; queue.bytes > queue.limit && queue.byUse.Len() > 1; {
			oldest := queue.byUse.Front()
			t.remove(oldest)
			t.push(oldest, level-1)
		}
	}
}

// victim returns the oldest segment of the lowest queue that has any.
func (t *tiers) victim() (s segment, found bool) {
	for level := range t.queues {
		if queue := &t.queues[level].byUse; queue.Len() > 0 {
			return queue.Front(), true
		}
	}
	return 0, false
}

func (t *tiers) evict(s segment) {
	t.remove(s)
	t.cache.Evict(s)
}

// portion returns a share of a capacity, rounded down, for sizing a queue.
func portion(capacity int64, share float64) int64 {
	const precision = 1e9
	return policies.QualityOf(int64(float64(share*precision)+0.5), precision).Times(capacity)
}
