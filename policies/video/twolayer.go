package video

import (
	"math"
	"time"

	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

// abandonment is what befalls a segment in L2 when the viewer about to play it stops or skips it.
type abandonment string

const (
	toBottom  abandonment = "bottom"
	toEvicted abandonment = "evict"
	ignored   abandonment = "ignore"
)

// admission is the history by which a missed segment is compared with L2's victim.
type admission string

const (
	withMiss   admission = "with-miss"
	beforeMiss admission = "before-miss"
	admitAll   admission = "off"
)

func init() {
	most := policies.Float("cap", 0.8, 0, 1, "L1's greatest share of the cache")
	period := policies.Duration("period", 5*time.Minute, "the time between resizings")
	initial := policies.Float("initial", 0.5, 0, 1, "L1's share until the first resizing, if the cap allows")
	resizing := policies.Choice("resizing", "whether L1 is ever resized", "on", "off")
	watched := policies.Choice("watched", "the held segments that size L1: those at or ahead of a viewer, or only those at one", "ahead", "current")
	abandoned := policies.Choice("abandoned", "what a stop or a skip does to the next segment if it is in L2; ignore leaves it alone in L1 too",
		toBottom, toEvicted, ignored)
	top := policies.Choice("top", "whether a segment put on L2's top stays there until its next access, or takes its LRU-2 place", "pinned", "ranked")
	control := policies.Choice("admission", "whether the miss itself is in the history that admission control compares; off admits all",
		beforeMiss, withMiss, admitAll)
	newcomers := policies.Choice("newcomers", "what admission control does when neither segment has a second-last access", "refuse", "admit")
	histories := policies.Choice("histories", "whether a segment's access times outlive its eviction", "kept", "erased")
	policies.Register(policies.Definition{
		Name:       "two-layer",
		Summary:    "Holds what viewers are about to play in an LRU layer that resizes itself, and the rest under LRU-2 with admission control.",
		Source:     "Liang, Wang and Yu, ICCSCN 2011",
		Needs:      policies.Clock | policies.Viewers,
		Parameters: []policies.Parameter{most, period, initial, watched, abandoned, top, control, newcomers, histories, resizing},
		New: func(cache *policies.Cache, args policies.Args) policies.Policy {
			p := &twoLayer{
				cache: cache, audience: newAudience(cache), held: newInventory(cache), records: policies.PerSegment[record](cache),
				most: shareOf(cache, most.Of(args)), period: uint64(max(1, period.Of(args).Microseconds())),
				countsAhead: watched.Of(args) == "ahead", abandoned: abandoned.Of(args), admission: control.Of(args),
				admitsNewcomers: newcomers.Of(args) == "admit", erasesHistories: histories.Of(args) == "erased",
			}
			if p.resizeAt = p.period; top.Of(args) == "pinned" {
				p.top = onTop
			}
			if resizing.Of(args) == "off" {
				p.resizeAt = math.MaxUint64
			}
			places := order.NewPlaces(cache)
			p.l1 = newUpperLayer(cache, places, p.records, &p.audience, min(p.most, shareOf(cache, initial.Of(args))))
			p.l2 = newLowerLayer(cache, places, p.records, cache.Capacity()-p.l1.limit)
			return p
		},
	})
}

type twoLayer struct {
	cache    *policies.Cache
	audience audience
	held     inventory
	records  []record
	l1       *upperLayer
	l2       *lowerLayer

	most                                          int64
	period, resizeAt                              uint64 // microseconds
	top                                           side
	abandoned                                     abandonment
	admission                                     admission
	countsAhead, admitsNewcomers, erasesHistories bool
}

func (p *twoLayer) Watch(notice policies.Notice) {
	if notice.Kind == policies.Passed {
		p.access(notice.To)
		return
	}
	p.catchUp()
	switch notice.Kind {
	case policies.Started, policies.Resumed:
		p.audience.arrive(notice.Viewer, notice.To)
	case policies.Seeked:
		if p.l1.release(p.audience.move(notice.Viewer, notice.To)); notice.To > notice.From+1 {
			p.abandon(notice.From + 1)
		}
	case policies.Stopped:
		p.l1.release(p.audience.leave(notice.Viewer))
		if _, end := p.cache.Span(p.cache.TitleOf(notice.From)); notice.From+1 < end {
			p.abandon(notice.From + 1)
		}
	}
}

func (p *twoLayer) Hit(s segment) {
	p.access(s)
	if p.l1.members.has(s) {
		p.l1.remove(s)
		p.l1.addAccessed(s)
		return
	}
	p.l2.remove(s)
	size := p.cache.Size(s)
	if size > p.l1.limit {
		p.l2.add(s, inOrder)
		return
	}
	for !p.l1.fits(size) {
		p.demote(p.l1.victim(), inOrder)
	}
	p.l1.addAccessed(s)
}

func (p *twoLayer) Miss(s segment) {
	candidate := p.access(s)
	if p.admission == withMiss {
		candidate = p.records[s].history
	}
	size := p.cache.Size(s)
	if size > p.l1.limit {
		// L1 is next to nothing when little is being watched, so it is passed over.
		if size <= p.l2.limit && (p.l2.fits(size) || p.admits(candidate)) {
			p.clearL2(size)
			p.held.store(s)
			p.l2.add(s, inOrder)
		}
		return
	}
	for admitted := false; !p.l1.fits(size); {
		victim := p.l1.victim()
		if !admitted && !p.l2.fits(p.cache.Size(victim)) {
			if admitted = p.admits(candidate); !admitted {
				return
			}
		}
		p.demote(victim, inOrder)
	}
	p.held.store(s)
	p.l1.addAccessed(s)
}

// access follows the viewer to a segment, and returns the history that it had before.
func (p *twoLayer) access(s segment) history {
	now := p.catchUp()
	p.l1.release(p.audience.move(p.cache.Viewer(), s))
	before := p.records[s].history
	p.records[s].history = history{before.last, now + 1, uint64(p.cache.Tick())}
	return before
}

func (p *twoLayer) admits(candidate history) bool {
	if p.l2.used == 0 || p.admission == admitAll {
		return true
	}
	switch victim := p.records[p.l2.victim()].history; {
	case candidate.secondLast != victim.secondLast:
		return candidate.secondLast > victim.secondLast
	case candidate.secondLast == 0:
		return p.admitsNewcomers
	default:
		return candidate.last < victim.last // the shorter gap
	}
}

// demote moves a segment from L1 to L2, which evicts for it.
func (p *twoLayer) demote(s segment, where side) {
	p.l1.remove(s)
	if size := p.cache.Size(s); size > p.l2.limit {
		p.evict(s)
	} else {
		p.clearL2(size)
		p.l2.add(s, where)
	}
}

func (p *twoLayer) clearL2(size int64) {
	for !p.l2.fits(size) {
		victim := p.l2.victim()
		p.l2.remove(victim)
		p.evict(victim)
	}
}

func (p *twoLayer) evict(s segment) {
	p.drop(s)
	p.cache.Evict(s)
}

func (p *twoLayer) Forget(s segment) {
	if p.l1.members.has(s) {
		p.l1.remove(s)
	} else {
		p.l2.remove(s)
	}
	p.drop(s)
}

func (p *twoLayer) drop(s segment) {
	if p.held.drop(s); p.erasesHistories {
		p.records[s].history = history{}
	}
}

// abandon handles the segment that a viewer would have played next.
func (p *twoLayer) abandon(s segment) {
	switch {
	case p.abandoned == ignored || !p.cache.Holds(s):
	case p.l1.members.has(s):
		p.demote(s, p.top)
	case p.abandoned == toEvicted:
		p.l2.remove(s)
		p.evict(s)
	default:
		p.l2.remove(s)
		p.l2.add(s, atBottom)
	}
}

// catchUp resizes if that has fallen due since the last event, and returns the time in microseconds.
func (p *twoLayer) catchUp() uint64 {
	now := uint64(math.Round(p.cache.Now() * 1e6))
	if now >= p.resizeAt {
		p.resizeAt = now - now%p.period + p.period
		if p.countsAhead {
			p.resize(min(p.most, p.audience.ahead(&p.held)))
		} else {
			p.resize(min(p.most, p.audience.atPlayheads()))
		}
	}
	return now
}

// resize evicts nothing: where the boundary would cut a segment, L1 stays that much smaller.
func (p *twoLayer) resize(target int64) {
	capacity := p.cache.Capacity()
	for target > p.l1.limit && p.l2.used > capacity-target {
		latest, _ := p.l2.byLatest.least()
		if p.cache.Size(latest) > target-p.l1.used {
			break
		}
		p.l2.remove(latest)
		p.l1.addAtBottom(latest)
	}
	for p.l1.used > target {
		oldest := p.l1.oldest()
		p.l1.remove(oldest)
		p.l2.add(oldest, p.top)
	}
	p.l1.limit = min(target, capacity-p.l2.used)
	p.l2.limit = capacity - p.l1.limit
}
