package learned

import (
	"math"
	"math/bits"

	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

const candidatesPerEviction = 2

// scout is 3L-Cache's bidirectional sampling. It offers newcomers once they outgrow
// a share of the cache, and walks the LRU order in laps from its old end, offering
// every segment at first and then only the little used. Each lap tunes the next.
type scout struct {
	cache *policies.Cache
	// The LRU order is behind, then ahead; the walk is between them.
	behind, ahead queue
	newcomers     queue
	offered       []segment

	newcomerPercent, oldPercent int
	countLimit                  int // past the old end, the most accesses that a candidate may have
	lap                         lap
}

type lap struct {
	length, walked int
	frontier       int64 // the last access of the latest segment offered
	old, rest      yield
	victimsByCount [16]int // by the count's doublings
}

// yield counts what a stretch of the walk offered, and how many of those were evicted.
type yield struct{ offered, evicted int64 }

func newScout(cache *policies.Cache) scout {
	places := order.NewPlaces(cache)
	return scout{
		cache: cache, behind: newQueue(cache, places), ahead: newQueue(cache, places), newcomers: newQueue(cache, order.NewPlaces(cache)),
		newcomerPercent: 2, oldPercent: 1, countLimit: 1,
	}
}

func (c *scout) held() int { return c.behind.len() + c.ahead.len() }

// leastRecent is for use before any walk.
func (c *scout) leastRecent() segment { return c.ahead.front() }

func (c *scout) add(s segment, isNewcomer bool) {
	if c.ahead.push(s); isNewcomer {
		c.newcomers.push(s)
	}
}

func (c *scout) refresh(s segment) {
	c.unlist(s)
	c.ahead.push(s)
}

func (c *scout) remove(s segment) {
	c.unlist(s)
	c.newcomers.remove(s)
}

func (c *scout) unlist(s segment) {
	if !c.ahead.remove(s) {
		c.behind.remove(s)
	}
}

// candidates returns at least one held segment, and whether a lap ended, which outdates earlier ones.
func (c *scout) candidates(known *pool[threeLRecord]) (offered []segment, lapped bool) {
	const mostAtOnce = 1024
	if c.lap.length == 0 {
		c.lap.length = c.held()
	}
	wanted := min(c.lap.length/100+candidatesPerEviction, mostAtOnce)
	percent := (c.cache.Capacity() - c.cache.Free()) / 100
	c.offered = c.offered[:0]
	for c.newcomers.bytes > percent*int64(c.newcomerPercent) && 2*len(c.offered) < 3*wanted {
		c.offered = append(c.offered, c.newcomers.pop())
	}
	if isFlooded := c.newcomers.bytes/10 > percent*int64(c.newcomerPercent); isFlooded && len(c.offered) > 0 {
		return c.offered, false
	}
	for found := 0; found < wanted && len(c.offered) < c.held(); {
		if c.lap.walked >= c.lap.length || c.ahead.len() == 0 {
			c.endLap()
			found, lapped = 0, true
		}
		s := c.ahead.pop()
		c.behind.push(s)
		if record := known.of(s); c.isOld() || int(record.count) <= c.countLimit {
			c.offered, c.lap.frontier = append(c.offered, s), record.last
			c.stretch().offered++
			found++
		}
		c.lap.walked++
	}
	return c.offered, lapped
}

func (c *scout) isOld() bool {
	return int64(c.lap.walked) <= int64(c.lap.length)*int64(c.oldPercent)/100+candidatesPerEviction
}

func (c *scout) stretch() *yield {
	if c.isOld() {
		return &c.lap.old
	}
	return &c.lap.rest
}

// credit notes a victim.
func (c *scout) credit(victim *threeLRecord) {
	c.lap.victimsByCount[bits.Len16(victim.count)-1]++
	if victim.last <= c.lap.frontier {
		c.stretch().evicted++
	}
}

func (c *scout) endLap() {
	old, rest := c.lap.old, c.lap.rest
	if old.evicted*rest.offered > rest.evicted*old.offered {
		c.oldPercent = min(c.oldPercent+1, 100)
	} else {
		c.oldPercent = max(c.oldPercent-1, 1)
	}
	if old.evicted+rest.evicted > int64(c.newcomers.len()) {
		c.newcomerPercent = min(c.newcomerPercent+1, 100)
	} else {
		c.newcomerPercent = max(c.newcomerPercent/2, 1)
	}
	c.countLimit = c.lap.countOfMostVictims()
	for c.ahead.len() > 0 {
		c.behind.push(c.ahead.pop())
	}
	c.ahead, c.behind = c.behind, c.ahead
	c.lap = lap{length: c.held(), frontier: c.lap.frontier}
}

// countOfMostVictims estimates the count that 99% of the victims did not exceed.
func (l *lap) countOfMostVictims() int {
	total := 0
	for _, victims := range l.victimsByCount {
		total += victims
	}
	left := float64(0.99 * float64(total))
	for doublings, victims := range l.victimsByCount {
		if left <= float64(victims) {
			if doublings == 0 {
				break
			}
			low := 1 << (doublings - 1)
			return low + int(math.Ceil(float64(low)*left/float64(victims)))
		}
		left -= float64(victims)
	}
	return 1
}
