package layered

import (
	"math"
	"sort"

	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

// ladder is the qualities that a segment may rise through, by falling merit.
type ladder []rung

type rung struct {
	quality policies.Quality
	merit   float64
}

// greedy fills a cache with rungs in order of merit x their segment's weight.
// The earlier segment wins a tie.
type greedy struct {
	cache    *policies.Cache
	ladders  []ladder // by audience
	climbers []climber
	room     int64
}

type climber struct {
	weight  float64
	segment segment
	ladder  int32
	// It has taken the rungs below height. Those from ceiling up come after one that does not fit.
	height, trial, ceiling int32
}

// newGreedy gives each audience a ladder, and each segment a weight.
func newGreedy(cache *policies.Cache, d demand, ladderOf func(audience) ladder, weightOf func(asked) float64) *greedy {
	g := &greedy{cache: cache, room: cache.Free(), climbers: make([]climber, len(d.segments))}
	for _, audience := range d.audiences {
		g.ladders = append(g.ladders, ladderOf(audience))
	}
	for i, a := range d.segments {
		g.climbers[i] = climber{weight: weightOf(a), segment: a.segment, ladder: a.audience, ceiling: int32(len(g.ladders[a.audience]))}
	}
	return g
}

func byAccesses(a asked) float64 { return a.accesses }

// rank is least for the rung to take first.
func (g *greedy) rank(c *climber, rung int32) order.Rank {
	merit := c.weight * g.ladders[c.ladder][rung].merit
	return order.Rank{Major: ^math.Float64bits(merit), Minor: uint64(c.segment)<<32 | uint64(rung)}
}

func (g *greedy) quality(c *climber, height int32) policies.Quality {
	if height == 0 {
		return nothing
	}
	return g.ladders[c.ladder][height-1].quality
}

// cost is the bytes that it takes to rise to a height.
func (g *greedy) cost(c *climber, height int32) int64 {
	return g.cache.SizeAt(c.segment, g.quality(c, height)) - g.cache.SizeAt(c.segment, g.quality(c, c.height))
}

// takePrefix takes rungs until the first that does not fit. It selects them as
// quickselect does, because segments x rungs can be far too many to sort.
func (g *greedy) takePrefix() {
	open := make([]*climber, len(g.climbers))
	for i := range open {
		open[i] = &g.climbers[i]
	}
	for round := uint64(0); len(open) > 0; round++ {
		chosen := open[numeric.Mix(round)%uint64(len(open))]
		pivot, cost := g.rank(chosen, (chosen.height+chosen.ceiling)/2), int64(0)
		for _, c := range open {
			c.trial = c.height + int32(sort.Search(int(c.ceiling-c.height), func(i int) bool { return pivot.Less(g.rank(c, c.height+int32(i))) }))
			if c.trial > c.height && cost <= g.room {
				cost += g.cost(c, c.trial)
			}
		}
		fits := cost <= g.room
		if fits {
			g.room -= cost
		} else {
			chosen.trial--
		}
		stillOpen := open[:0]
		for _, c := range open {
			if fits {
				c.height = c.trial
			} else {
				c.ceiling = c.trial
			}
			if c.height < c.ceiling {
				stillOpen = append(stillOpen, c)
			}
		}
		open = stillOpen
	}
}

func (g *greedy) canRise(c *climber) bool { return int(c.height) < len(g.ladders[c.ladder]) }

func (g *greedy) hold() {
	for i := range g.climbers {
		c := &g.climbers[i]
		g.cache.Hold(c.segment, g.quality(c, c.height))
	}
}

// fillWithWholeRungs passes over any rung that does not fit, and those above it.
func (g *greedy) fillWithWholeRungs() {
	g.takePrefix()
	var next order.Heap // of indexes into climbers
	offer := func(i segment) {
		if c := &g.climbers[i]; g.canRise(c) && g.cost(c, c.height+1) <= g.room {
			next.Push(i, g.rank(c, c.height))
		}
	}
	for i := range g.climbers {
		offer(segment(i))
	}
	for next.Len() > 0 {
		i := next.Pop().Segment
		c := &g.climbers[i]
		if cost := g.cost(c, c.height+1); cost <= g.room {
			c.height, g.room = c.height+1, g.room-cost
			offer(i)
		}
	}
	g.hold()
}

// fillExactly ends with as much as fits of the first rung that does not.
func (g *greedy) fillExactly() {
	g.takePrefix()
	g.hold()
	var last *climber
	for i := range g.climbers {
		if c := &g.climbers[i]; g.canRise(c) && (last == nil || g.rank(c, c.height).Less(g.rank(last, last.height))) {
			last = c
		}
	}
	if last != nil && g.room > 0 {
		bytes := g.cache.SizeAt(last.segment, g.quality(last, last.height)) + g.room
		g.cache.Hold(last.segment, policies.QualityOf(bytes, g.cache.FullSize(last.segment)))
	}
}
