// Package playhead is Replay's own online policy. It keeps the segments that
// promise the most hits for the time that they must be held, and learns from
// the trace everything that the promise rests on. docs/playhead.md explains it.
//
// Time is counted in accesses (ticks) unless a name says seconds, and a worth
// is in hits a tick. A hit saves as many bytes as the segment takes, so size
// cancels out.
package playhead

import (
	"github.com/streamreplay/replay/internal/engine/proxy"
	"github.com/streamreplay/replay/policies"
)

type segment = policies.Segment

func init() {
	policies.Register(policies.Definition{
		Name:              "playhead",
		Summary:           "Keeps what promises the most hits for its space and time, from the viewers behind it and from learned arrivals and reuse.",
		Source:            "Ours",
		Needs:             policies.Clock | policies.Viewers,
		FollowsOnlyVideos: true,
		SizesAtOnce:       proxy.MostCaches,
		New: func(cache *policies.Cache, _ policies.Args) policies.Policy {
			p := newPlayhead(cache, newScene(cache))
			p.company = []*playhead{p}
			return p
		},
	})
}

// playhead keeps the held segments ranked by their worth when last appraised.
// A worth that has since risen is found when its segment is about to be
// evicted, and one that has fallen by the hand, by probation, or at once if
// the cause is a viewer who left.
type playhead struct {
	cache    *policies.Cache
	forecast *forecast
	ranking  ranking
	// Grades from safe up are far from eviction.
	safe grade
	hand segment
	// effort is what the hand has earned and not yet spent.
	effort    int
	probation probation
	// company is all who share the scene, for the first of them, who keeps it up to date. The others have none.
	company []*playhead
}

func newPlayhead(cache *policies.Cache, shared *scene) *playhead {
	return &playhead{cache: cache, forecast: shared.newForecast(), ranking: newRanking(cache)}
}

// Join makes it a proxy.Leader.
func (p *playhead) Join(cache *proxy.Cache) proxy.Policy {
	p.company = append(p.company, newPlayhead((*policies.Cache)(cache), p.forecast.scene))
	return p.company[len(p.company)-1]
}

func (p *playhead) Hit(s segment) {
	f := p.forecast
	// An object that is as safe as before needs no appraisal.
	if p.access(s); f.inHand.viewer != nil || f.records[s].class != f.inHand.classBefore || p.ranking.gradeOf(s) < p.safe {
		p.regrade(s, p.settle(s, f.appraiseInHand(s)))
	}
}

// regrade does not trouble with a rise far from eviction, which will be found
// out if it ever matters.
func (p *playhead) regrade(s segment, g grade) {
	if before := p.ranking.gradeOf(s); g < before || before < p.safe {
		p.ranking.move(s, g)
	}
}

func (p *playhead) Miss(s segment) {
	p.access(s)
	if a := p.forecast.appraiseInHand(s); p.admits(s, a.worth(), p.forecast.bid(s, a.worth())) {
		settled := p.settle(s, a) // first, since it may move any segment that the cache holds
		p.cache.Store(s)
		p.ranking.add(s, settled)
	}
}

// admits reports whether to store a missed segment, and if so makes room. Once the
// cache has been full, even a gap that the segment fits is not worth any fee.
func (p *playhead) admits(s segment, worth, bid float64) bool {
	if p.cache.Fits(s) {
		return bid == worth || bid >= p.forecast.price/2
	}
	return p.makeRoom(s, gradeOf(bid))
}

// Forget keeps the segment's record: its readers come whether or not it has expired.
func (p *playhead) Forget(s segment) { p.ranking.remove(s) }

func (p *playhead) Watch(notice policies.Notice) {
	switch {
	case notice.Kind == policies.Passed:
		p.access(notice.To)
	case p.company == nil:
	case notice.Kind == policies.Started, notice.Kind == policies.Resumed:
		p.seeOff(notice.Viewer) // whoever had the number may have stopped out of sight
		p.forecast.arrive(notice.Viewer, notice.To, notice.Kind == policies.Started)
	case notice.Kind == policies.Stopped:
		p.seeOff(notice.Viewer)
	}
}

func (p *playhead) seeOff(id policies.Viewer) {
	left := p.forecast.leave(id)
	for _, member := range p.company {
		member.release(left)
	}
}

func (p *playhead) access(s segment) {
	if p.company != nil {
		p.forecast.access(s)
	}
	p.effort += effortPerAccess
	if left := p.forecast.inHand.left; left.from < left.end {
		p.release(left)
	}
}

// makeRoom evicts segments below a grade until s fits, and reports whether it does.
func (p *playhead) makeRoom(s segment, grade grade) bool {
	p.turnHand()
	p.forecast.notePrice(p.ranking.lowest.worth())
	if !p.ranking.holdsBelow(grade, p.cache.Size(s)-p.cache.Free()) {
		return false
	}
	for !p.cache.Fits(s) {
		lowest := p.ranking.lowest
		if lowest >= grade {
			return false
		}
		victim := p.ranking.victim()
		if current := gradeOf(p.forecast.appraise(victim).worth()); current >= min(lowest+slightChange, grade) {
			p.ranking.move(victim, current)
			continue
		}
		p.ranking.remove(victim)
		p.cache.Evict(victim)
		p.effort += effortPerEviction
	}
	return true
}
