package playhead

import (
	"math/bits"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/internal/engine/proxy"
	"github.com/streamreplay/replay/policies"
)

// scene learns from every access and notice. Nothing in it depends on what is held, so caches of
// several sizes share one. It calls a title of one segment an object, and any other segment a piece.
type scene struct {
	cache     *policies.Cache // the first of them
	forecasts []*forecast     // one for each
	audience  audience
	progress  *progress
	lingering lingering
	unread    unread
	records   []record // by segment
	titles    []title

	// objects learns from every access to an object.
	objects *belief
	// pieces has a belief for each forecast, learned from the accesses that viewers gave little notice of.
	pieces *reuse
	// openings learns which titles are begun from the start, on a clock that
	// counts such viewings.
	openings *belief
	opened   int64

	inHand  sighting
	tick    int64
	seconds float64
	tempo   tempo
	pace    mean // of all viewers, in seconds a segment
}

// sighting is what the latest access showed.
type sighting struct {
	viewer *viewer // nil for an object
	// left is the segments that were waiting for them in vain.
	left stretch
	// classBefore is the one that the segment had.
	classBefore uint16
	// leavings are those of segments like it.
	leavings *leavings
	// wait is for the segment's next viewer, once anyone has asked.
	wait    wait
	hasWait bool
}

// title is what is known of a title that has had a viewer.
type title struct {
	first   segment
	pace    mean
	viewers uint32
}

// mean is a running mean that follows its latest values.
type mean struct{ value, count float32 }

func (m *mean) add(value float64) {
	const followed = 256
	m.count = min(m.count+1, followed)
	m.value += (float32(value) - m.value) / m.count
}

func newScene(cache *policies.Cache) *scene {
	records, titles := policies.PerSegment[record](cache), 0
	var viewers audience
	if cache.Segments() > cache.Titles() { // this only sizes state
		titles, viewers = cache.Titles(), newAudience(cache)
	}
	return &scene{
		cache: cache, records: records, audience: viewers, progress: newProgress(), titles: flat.Make[title](titles),
		objects: newReuse(records).newBelief(), pieces: newReuse(records), openings: newReuse(flat.Make[record](titles)).newBelief(),
		tempo: tempo{ticksPerSecond: 1},
	}
}

func (sc *scene) filmOf(s segment) film {
	title := sc.cache.TitleOf(s)
	first, end := sc.cache.Span(title)
	return film{title, first, end}
}

// firstOf is filmOf(s).first. For a piece that has been accessed, it reads only memory that was used lately.
func (sc *scene) firstOf(s segment) segment {
	if sc.records[s].isPiece {
		return sc.titles[sc.audience.spots[s].title].first
	}
	return sc.filmOf(s).first
}

// arrive seats a viewer just before their first access, or their first after a stop.
func (sc *scene) arrive(id policies.Viewer, s segment, isNew bool) {
	film := sc.filmOf(s)
	if film.end-film.first == 1 {
		return
	}
	if s > film.first && sc.audience.adopt(seatOf(id), s-1) {
		return
	}
	sc.seat(seatOf(id), s, film, isNew && s == film.first)
}

func (sc *scene) seat(id seat, s segment, film film, fromStart bool) *viewer {
	sc.seconds = sc.cache.Now()
	pace := sc.paceOf(film.title)
	v := sc.audience.admit(id, viewer{
		film: film, at: s, reached: sc.seconds, pace: pace, slowest: pace, runBegan: sc.tick,
		manner: landed, fresh: true, began: sc.tick, accessed: sc.tick, unseen: film.end, recent: journey{goal: film.end},
	})
	title := &sc.titles[film.title]
	title.first, title.viewers = film.first, title.viewers+1
	if fromStart {
		v.manner, v.unseen = opening, s
		sc.opened++
		sc.openings.reuse.use(uint32(film.title), sc.opened, wholeHit, 0)
	}
	v.draw = sc.drawOf(film.title)
	v.whole.begin(v, sc.seconds)
	return v
}

// draw is how a title attracts viewers.
type draw struct {
	// openings are those expected for each one of any title.
	openings, pace float32
	viewers        uint32
}

func (sc *scene) drawOf(title policies.Title) draw {
	return draw{float32(sc.openings.worth(&sc.openings.reuse.records[title], sc.opened)), float32(sc.paceOf(title)), sc.titles[title].viewers}
}

func (sc *scene) paceOf(title policies.Title) float64 {
	if own := sc.titles[title].pace; own.count > 0 {
		return float64(own.value)
	}
	return float64(sc.pace.value)
}

// leave unseats a viewer, and returns the segments that were waiting for them.
func (sc *scene) leave(id policies.Viewer) (left stretch) {
	v := sc.audience.find(seatOf(id))
	if v == nil {
		return stretch{}
	}
	sc.seconds = sc.cache.Now()
	sc.progress.stop(&v.whole, v.film.end)
	sc.progress.stop(&v.recent, v.film.end)
	sc.titles[v.film.title].viewers--
	sc.audience.rise(seatOf(id))
	sc.lingering.note(v, sc.tick, false)
	left = sc.audience.ahead(v)
	if sc.lingering.isHabit(v) {
		left.from = v.at
	}
	return left
}

// access learns from an access, and takes it in hand.
func (sc *scene) access(s segment) {
	seen := &sc.inHand
	seen.viewer, seen.left, seen.classBefore, seen.hasWait = nil, stretch{}, sc.records[s].class, false
	if sc.tick = sc.cache.Tick(); sc.tick >= sc.tempo.measureAt {
		sc.seconds = sc.cache.Now()
		sc.tempo.measure(sc.tick, sc.seconds, sc.opened)
	}
	for short, unread, ok := sc.cache.NextShortfall(); ok; short, unread, ok = sc.cache.NextShortfall() {
		size := sc.cache.FullSize(short)
		sc.unread.add(sc.unread.like(size, short-sc.firstOf(short)), 0, float64(unread)/float64(size))
	}
	id := seatOf(sc.cache.Viewer())
	v := sc.audience.find(id)
	if v != nil && (s < v.film.first || s >= v.film.end) { // the number changed hands out of sight
		sc.leave(sc.cache.Viewer())
		v = nil
	}
	if v == nil {
		film := sc.filmOf(s)
		if film.end-film.first == 1 {
			sc.useObject(s)
			return
		}
		v = sc.seat(id, s, film, false) // they began out of sight, or were taken for another viewer
	}
	sc.seconds = sc.cache.Now()
	v.accesses = min(v.accesses+1, 2)
	isReread := !v.fresh && s == v.at
	sc.lingering.note(v, sc.tick, isReread)
	if seen.viewer, seen.leavings = v, sc.unread.like(sc.cache.FullSize(s), s-v.film.first); isReread {
		sc.unread.add(seen.leavings, 0, -1) // the two reads are one visit
	} else {
		sc.unread.add(seen.leavings, 1, 0)
		seen.left = sc.move(id, v, s)
		crowdKind := min(bits.Len32(v.draw.viewers)-1, kinds-1)
		sc.records[s].isPiece = true
		sc.useWithSurprise(s, v, crowdKind)
	}
}

func (sc *scene) useObject(s segment) {
	const smallBits, bitsPerKind = 9, 5 // kinds part at 8 KiB, 256 KiB, 8 MiB and so on
	size := sc.cache.FullSize(s)
	sc.objects.reuse.countBytes(uint32(s), sc.tick, size)
	sc.objects.reuse.use(uint32(s), sc.tick, wholeHit, min(max(bits.Len64(uint64(size))-smallBits, 0)/bitsPerKind, kinds-1))
	sc.inHand.leavings = sc.unread.like(size, 0)
	sc.unread.add(sc.inHand.leavings, 1, 0)
}

// useWithSurprise counts a viewer's access at the share of a hit that it would have been worth to a cache
// that did not see them coming. Holding the segment from the moment that it could have is paid for at that cache's price.
func (sc *scene) useWithSurprise(s segment, v *viewer, kind int) {
	var shares [proxy.MostCaches]float64
	sinceRun, sinceArrival := float64(sc.tick-v.runBegan), float64(sc.tick-v.began)
	wasForetold := v.at >= v.unseen
	for i, own := range sc.forecasts {
		if shares[i] = larger(0, 1-float64(sinceRun*own.price)); wasForetold {
			shares[i] -= larger(0, 1-float64(sinceArrival*own.price))
		}
	}
	if wasForetold {
		v.unseen = v.at + 1
	}
	sc.pieces.use(uint32(s), sc.tick, shares[:len(sc.forecasts)], kind)
}

func (sc *scene) move(id seat, v *viewer, s segment) (left stretch) {
	if v.fresh {
		v.fresh = false
		return stretch{}
	}
	jumped := s != v.at+1
	if jumped {
		left = sc.audience.ahead(v)
		v.manner, v.runBegan = landed, sc.tick
	} else {
		sc.step(v)
	}
	if sc.lingering.isHabit(v) {
		left.from, left.end = v.at, max(left.end, v.at+1)
	}
	sc.audience.move(id, s)
	v.reached = sc.seconds
	if s >= v.whole.goal {
		sc.progress.pass(&v.whole, s, sc.seconds)
	}
	if s >= v.recent.goal {
		sc.progress.pass(&v.recent, s, sc.seconds)
	}
	const stepsPerJourney = 16
	if jumped || numeric.Mix(uint64(sc.tick))%stepsPerJourney == 0 {
		v.recent.begin(v, sc.seconds)
	}
	return left
}

// step learns from a viewer who goes on to the next segment.
func (sc *scene) step(v *viewer) {
	const (
		titleSteps                   = 3  // the weight of the title's pace in the viewer's
		followedSteps                = 32 // by their pace
		settlingSteps, stepsPerVisit = 2, 8
		slowestKept                  = 63. / 64
	)
	took := sc.seconds - v.reached
	v.steps++
	// Titles are far apart in memory, so a viewer who has settled seldom visits theirs.
	isVisit := v.steps <= settlingSteps || v.steps%stepsPerVisit == 0
	if v.manner != landed { // or they may have played only part of the segment
		if isVisit {
			title := &sc.titles[v.film.title]
			if title.pace.count == 0 {
				v.pace = took
			}
			title.pace.add(took)
			sc.pace.add(took)
		}
		v.pace += (took - v.pace) / float64(min(v.steps+titleSteps, followedSteps))
	}
	if isVisit {
		v.draw = sc.drawOf(v.film.title)
	}
	v.slowest = larger(took, v.slowest*slowestKept)
	v.manner = min(playing+manner(bits.Len32(v.steps)/2), manners-1)
}
