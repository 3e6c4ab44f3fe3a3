package playhead

import (
	"cmp"
	"math/bits"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/policies"
)

// forecast learns from every access and notice, and says what a segment is
// worth. It calls a title of one segment an object, and any other segment a piece.
type forecast struct {
	cache     *policies.Cache
	audience  audience
	progress  *progress
	lingering lingering
	unread    unread
	records   []record // by segment
	titles    []title

	// objects learns from every access to an object, and surprises from those to
	// pieces that viewers gave little notice of.
	objects, surprises *reuse
	// openings learns which titles are begun from the start, on a clock that
	// counts such viewings.
	openings *reuse
	opened   int64

	// leavings are those of segments like the one in hand.
	leavings *leavings
	tick     int64
	seconds  float64
	tempo    tempo
	pace     mean // of all viewers, in seconds a segment
	// price is the worth at which segments are being turned away.
	price float64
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

func newForecast(cache *policies.Cache) *forecast {
	records, titles := policies.PerSegment[record](cache), 0
	var viewers audience
	if cache.Segments() > cache.Titles() { // this only sizes state
		titles, viewers = cache.Titles(), newAudience(cache)
	}
	return &forecast{
		cache: cache, records: records, audience: viewers, progress: newProgress(), titles: flat.Make[title](titles),
		objects: newReuse(records), surprises: newReuse(records), openings: newReuse(flat.Make[record](titles)),
		tempo: tempo{ticksPerSecond: 1},
	}
}

func (f *forecast) filmOf(s segment) film {
	title := f.cache.TitleOf(s)
	first, end := f.cache.Span(title)
	return film{title, first, end}
}

// firstOf is filmOf(s).first. For a piece that has been accessed, it reads only memory that was used lately.
func (f *forecast) firstOf(s segment) segment {
	if f.records[s].isPiece {
		return f.titles[f.audience.spots[s].title].first
	}
	return f.filmOf(s).first
}

func (f *forecast) reuseOf(h *record) *reuse {
	if h.isPiece {
		return f.surprises
	}
	return f.objects
}

func (f *forecast) notePrice(worth float64) {
	const followed = 64 // evictions and refusals
	f.price = cmp.Or(f.price, worth)
	f.price += float64((worth - f.price) / followed)
}

// arrive seats a viewer just before their first access, or their first after a stop.
func (f *forecast) arrive(id policies.Viewer, s segment, isNew bool) {
	film := f.filmOf(s)
	if film.end-film.first == 1 {
		return
	}
	if s > film.first && f.audience.adopt(seatOf(id), s-1) {
		return
	}
	f.seat(seatOf(id), s, film, isNew && s == film.first)
}

func (f *forecast) seat(id seat, s segment, film film, fromStart bool) *viewer {
	f.seconds = f.cache.Now()
	pace := f.paceOf(film.title)
	v := f.audience.admit(id, viewer{
		film: film, at: s, reached: f.seconds, pace: pace, slowest: pace, runBegan: f.tick,
		manner: landed, fresh: true, began: f.tick, accessed: f.tick, unseen: film.end, recent: journey{goal: film.end},
	})
	title := &f.titles[film.title]
	title.first, title.viewers = film.first, title.viewers+1
	if fromStart {
		v.manner, v.unseen = opening, s
		f.opened++
		f.openings.use(uint32(film.title), f.opened, 1, 0)
	}
	v.draw = f.drawOf(film.title)
	v.whole.begin(v, f.seconds)
	return v
}

// draw is how a title attracts viewers.
type draw struct {
	// openings are those expected for each one of any title.
	openings, pace float32
	viewers        uint32
}

func (f *forecast) drawOf(title policies.Title) draw {
	return draw{float32(f.openings.worth(&f.openings.records[title], f.opened)), float32(f.paceOf(title)), f.titles[title].viewers}
}

func (f *forecast) paceOf(title policies.Title) float64 {
	if own := f.titles[title].pace; own.count > 0 {
		return float64(own.value)
	}
	return float64(f.pace.value)
}

// leave unseats a viewer, and returns the segments that were waiting for them.
func (f *forecast) leave(id policies.Viewer) (left stretch) {
	v := f.audience.find(seatOf(id))
	if v == nil {
		return stretch{}
	}
	f.seconds = f.cache.Now()
	f.progress.stop(&v.whole, v.film.end)
	f.progress.stop(&v.recent, v.film.end)
	f.titles[v.film.title].viewers--
	f.audience.rise(seatOf(id))
	f.lingering.note(v, f.tick, false)
	left = f.audience.ahead(v)
	if f.lingering.isHabit(v) {
		left.from = v.at
	}
	return left
}

// access learns from an access. It returns its viewer, or nil for an object, and
// the segments that were waiting for them in vain.
func (f *forecast) access(s segment) (_ *viewer, left stretch) {
	if f.tick = f.cache.Tick(); f.tick >= f.tempo.measureAt {
		f.seconds = f.cache.Now()
		f.tempo.measure(f.tick, f.seconds, f.opened)
	}
	for short, unread, ok := f.cache.NextShortfall(); ok; short, unread, ok = f.cache.NextShortfall() {
		size := f.cache.FullSize(short)
		f.unread.add(f.unread.like(size, short-f.firstOf(short)), 0, float64(unread)/float64(size))
	}
	id := seatOf(f.cache.Viewer())
	v := f.audience.find(id)
	if v != nil && (s < v.film.first || s >= v.film.end) { // the number changed hands out of sight
		f.leave(f.cache.Viewer())
		v = nil
	}
	if v == nil {
		film := f.filmOf(s)
		if film.end-film.first == 1 {
			f.useObject(s)
			return nil, stretch{}
		}
		v = f.seat(id, s, film, false) // they began out of sight, or were taken for another viewer
	}
	f.seconds = f.cache.Now()
	v.accesses = min(v.accesses+1, 2)
	isReread := !v.fresh && s == v.at
	f.lingering.note(v, f.tick, isReread)
	if f.leavings = f.unread.like(f.cache.FullSize(s), s-v.film.first); isReread {
		f.unread.add(f.leavings, 0, -1) // the two reads are one visit
	} else {
		f.unread.add(f.leavings, 1, 0)
		left = f.move(id, v, s)
		crowdKind := min(bits.Len32(v.draw.viewers)-1, kinds-1)
		f.records[s].isPiece = true
		f.surprises.use(uint32(s), f.tick, f.surprise(v), crowdKind)
	}
	return v, left
}

func (f *forecast) useObject(s segment) {
	const smallBits, bitsPerKind = 9, 5 // kinds part at 8 KiB, 256 KiB, 8 MiB and so on
	size := f.cache.FullSize(s)
	f.objects.countBytes(uint32(s), f.tick, size)
	f.objects.use(uint32(s), f.tick, 1, min(max(bits.Len64(uint64(size))-smallBits, 0)/bitsPerKind, kinds-1))
	f.leavings = f.unread.like(size, 0)
	f.unread.add(f.leavings, 1, 0)
}

// surprise returns the share of a hit that a viewer's access would have been
// worth to a cache that did not see them coming. Holding the segment from the
// moment that it could have is paid for at the going price.
func (f *forecast) surprise(v *viewer) float64 {
	share := func(noticed int64) float64 { return larger(0, 1-float64(float64(f.tick-noticed)*f.price)) }
	if v.at < v.unseen {
		return share(v.runBegan)
	}
	v.unseen = v.at + 1
	return share(v.runBegan) - share(v.began)
}

func (f *forecast) move(id seat, v *viewer, s segment) (left stretch) {
	if v.fresh {
		v.fresh = false
		return stretch{}
	}
	jumped := s != v.at+1
	if jumped {
		left = f.audience.ahead(v)
		v.manner, v.runBegan = landed, f.tick
	} else {
		f.step(v)
	}
	if f.lingering.isHabit(v) {
		left.from, left.end = v.at, max(left.end, v.at+1)
	}
	f.audience.move(id, s)
	v.reached = f.seconds
	if s >= v.whole.goal {
		f.progress.pass(&v.whole, s, f.seconds)
	}
	if s >= v.recent.goal {
		f.progress.pass(&v.recent, s, f.seconds)
	}
	const stepsPerJourney = 16
	if jumped || numeric.Mix(uint64(f.tick))%stepsPerJourney == 0 {
		v.recent.begin(v, f.seconds)
	}
	return left
}

// step learns from a viewer who goes on to the next segment.
func (f *forecast) step(v *viewer) {
	const (
		titleSteps                   = 3  // the weight of the title's pace in the viewer's
		followedSteps                = 32 // by their pace
		settlingSteps, stepsPerVisit = 2, 8
		slowestKept                  = 63. / 64
	)
	took := f.seconds - v.reached
	v.steps++
	// Titles are far apart in memory, so a viewer who has settled seldom visits theirs.
	isVisit := v.steps <= settlingSteps || v.steps%stepsPerVisit == 0
	if v.manner != landed { // or they may have played only part of the segment
		if isVisit {
			title := &f.titles[v.film.title]
			if title.pace.count == 0 {
				v.pace = took
			}
			title.pace.add(took)
			f.pace.add(took)
		}
		v.pace += (took - v.pace) / float64(min(v.steps+titleSteps, followedSteps))
	}
	if isVisit {
		v.draw = f.drawOf(v.film.title)
	}
	v.slowest = larger(took, v.slowest*slowestKept)
	v.manner = min(playing+manner(bits.Len32(v.steps)/2), manners-1)
}
