package learned

import (
	"math"

	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

func init() {
	batch := batchParameter(1 << 16)
	policies.Register(policies.Definition{
		Name:       "3l-cache",
		Summary:    "Boosted trees predict next accesses as in LRB, but for about two likely victims an eviction: the newest and the least used.",
		Source:     "Zhou, Niu, Xiong, Fang and Wang, FAST 2025",
		Parameters: []policies.Parameter{batch},
		Slow:       true,
		New: func(cache *policies.Cache, args policies.Args) policies.Policy {
			return &threeL{
				cache: cache, learner: learner{batch: batch.Of(args), trees: 16, dice: cache.NewRandom()},
				known: newPool[threeLRecord](cache), scout: newScout(cache),
				history: order.NewList(order.NewPlaces(cache), order.ReadsState(cache)), reach: historyReach{multiple: 1},
			}
		},
	})
}

// threeL knows the segments that are held, and a history of the latest to leave.
type threeL struct {
	learner
	cache   *policies.Cache
	known   pool[threeLRecord]
	history order.List
	reach   historyReach
	scout   scout
	// forecasts has the candidates, with the one needed last on top. An entry
	// counts only while it matches its segment's record.
	forecasts order.Heap
	// quota is how many more evictions the candidates in hand must serve.
	quota           int
	now, departures int64
	// A segment that leaves the history is labelled with its age plus the greatest such age at the last training.
	oldestAge, penalty int64
	hasEvicted         bool
}

type threeLRecord struct {
	last      int64
	sampled   int64 // when it was drawn, or 0
	departure int64 // its number among those that left the cache
	forecast  order.Rank
	gaps      [3]float32
	size      float32
	count     uint16
}

func (r *threeLRecord) features(now int64) [6]float32 {
	return [...]float32{float32(now - r.last), r.gaps[0], r.gaps[1], r.gaps[2], r.size, float32(r.count)}
}

func (p *threeL) Hit(s segment) {
	p.reach.count(true, true)
	p.observe(s)
	p.scout.refresh(s)
}

func (p *threeL) Miss(s segment) {
	if p.reach.count(false, p.known.has(s)); p.known.has(s) {
		p.history.Remove(s)
	} else {
		p.known.add(s, threeLRecord{size: float32(p.cache.FullSize(s))})
	}
	p.observe(s)
	for !p.cache.Fits(s) {
		victim := p.victim()
		p.Forget(victim)
		p.cache.Evict(victim)
		p.hasEvicted = true
	}
	p.cache.Store(s)
	p.scout.add(s, p.model != nil)
}

func (p *threeL) observe(s segment) {
	p.now++
	record := p.known.of(s)
	p.label(record, p.now-record.sampled)
	if record.count > 0 {
		record.gaps = [...]float32{float32(p.now - record.last), record.gaps[0], record.gaps[1]}
	}
	record.last, record.count, record.forecast = p.now, min(record.count, math.MaxUint16-1)+1, order.Rank{}
	if p.hasEvicted {
		if drawn := p.known.of(p.known.draw(p.dice)); drawn.sampled == 0 {
			drawn.sampled = p.now
		}
	}
	p.trimHistory()
}

func (p *threeL) trimHistory() {
	for p.history.Len() > 0 {
		record := p.known.of(p.history.Front())
		if p.departures-record.departure <= p.reach.multiple*int64(p.scout.held()) {
			return
		}
		p.reach.isFull = true
		age := p.now - record.last
		if record.sampled != 0 {
			p.oldestAge = max(p.oldestAge, age)
		}
		p.label(record, p.penalty+age)
		p.known.remove(p.history.Pop())
	}
}

// label makes an example of a segment that was drawn. Once there is a model only
// some are kept, so that it is trained less often.
func (p *threeL) label(record *threeLRecord, wait int64) {
	const keepOneIn = 4
	if record.sampled != 0 && (p.model == nil || p.dice.IntN(keepOneIn) == 0) {
		features := record.features(record.sampled)
		p.examples.Add(features[:], logWait(wait))
	}
	if record.sampled = 0; p.trainIfDue() {
		p.dropForecasts()
		p.penalty = p.oldestAge
		p.reach.tune()
	}
}

func (p *threeL) dropForecasts() {
	p.forecasts.DeleteFunc(func(order.Entry) bool { return true })
}

func (p *threeL) victim() segment {
	if p.model == nil {
		return p.scout.leastRecent()
	}
	for {
		if p.quota <= 0 || p.forecasts.Len() == 0 {
			p.forecastCandidates()
		}
		top := p.forecasts.Pop()
		if p.known.has(top.Segment) && p.known.of(top.Segment).forecast == top.Rank {
			p.quota--
			p.scout.credit(p.known.of(top.Segment))
			return top.Segment
		}
	}
}

func (p *threeL) forecastCandidates() {
	candidates, lapped := p.scout.candidates(&p.known)
	if lapped {
		p.dropForecasts()
	}
	for _, s := range candidates {
		record := p.known.of(s)
		features := record.features(p.now)
		due := float64(p.now) + numeric.Exp(p.model.Predict(features[:]))
		record.forecast = order.Rank{Major: ^math.Float64bits(due), Minor: uint64(record.last)}
		p.forecasts.Push(s, record.forecast)
	}
	p.quota = len(candidates) / candidatesPerEviction
}

func (p *threeL) Forget(s segment) {
	p.scout.remove(s)
	p.history.Push(s)
	p.departures++
	record := p.known.of(s)
	record.departure, record.forecast = p.departures, order.Rank{}
}

func (p *threeL) Finish() {
	if p.hasEvicted {
		p.noteIfUntrained(p.cache, "evicted as LRU does")
	}
}

// historyReach is the history's length, as a multiple of the segments held. It grows
// while the history catches a useful share of the misses.
type historyReach struct {
	multiple                int64
	isFull                  bool
	accesses, hits, returns int64 // counted while it is full
}

func (r *historyReach) count(isHit, isKnown bool) {
	if !r.isFull {
		return
	}
	if r.accesses++; isHit {
		r.hits++
	} else if isKnown {
		r.returns++
	}
}

func (r *historyReach) tune() {
	const leastAccesses, mostMultiple = 1_000_000, 5
	if r.accesses <= leastAccesses {
		return
	}
	isUseful, hasRoom := 100*r.returns > r.hits*r.multiple, r.returns*(r.multiple+1) <= r.accesses-r.hits
	if isUseful && hasRoom && r.multiple < mostMultiple {
		r.multiple, r.isFull = r.multiple+1, false
	}
	r.accesses, r.hits, r.returns = 0, 0, 0
}
