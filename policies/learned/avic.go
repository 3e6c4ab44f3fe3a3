package learned

import (
	"math"
	"slices"

	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

func init() {
	threshold := policies.Float("threshold", 0.5, 0, 1, "a miss is refused if its chance of going unused is above this; 1 stores all")
	batch := batchParameter(1 << 13)
	policies.Register(policies.Definition{
		Name:       "avic",
		Summary:    "After AViC: evicts the segment that a viewer will reach last, and refuses those that boosted trees expect to go unused.",
		Source:     "Akhtar, Li, Govindan, Halepovic, Hao, Liu and Sen, CoNEXT 2019; a reconstruction, not checked against its text or code",
		Needs:      policies.Clock | policies.Viewers,
		Parameters: []policies.Parameter{threshold, batch},
		Slow:       true,
		New: func(cache *policies.Cache, args policies.Args) policies.Policy {
			return &avic{
				cache: cache, videos: make([]*video, cache.Titles()), gate: newGate(cache, threshold.Of(args), batch.Of(args)),
				byEstimate: order.NewList(make(order.Places, cache.Titles()), order.ReadsSize(cache)),
			}
		},
	})
}

// avic ranks each title by the segment of it that is needed last. Its two
// containers have the titles that are ranked, under their numbers.
type avic struct {
	cache      *policies.Cache
	videos     []*video // by title; nil until it is seen
	seats      []seat   // by viewer
	furthest   order.Heap
	byEstimate order.List // from the title ranked longest ago
	changed    []policies.Title
	gate       gate
	accesses   uint64
	// A title with one session borrows the mean first gap of those that have had a second.
	firstGaps float64
	revisited int
}

type seat struct {
	at      segment
	isTaken bool
}

type video struct {
	held, playheads           []segment // both sorted
	sessions                  int
	firstArrival, lastArrival float64
	lastAccess                uint64
	furthest                  segment
	isRanked, isChanged       bool
}

// arrivalGap is the seconds expected between sessions. A silence longer than their mean replaces
// it, or a title that has lost its audience would stay for ever.
func (p *avic) arrivalGap(v *video) float64 {
	mean := p.firstGaps / float64(max(1, p.revisited))
	if v.sessions > 1 {
		mean = (v.lastArrival - v.firstArrival) / float64(v.sessions-1)
	}
	return max(mean, p.cache.Now()-v.lastArrival)
}

func (p *avic) Hit(s segment) {
	p.follow(p.cache.Viewer(), s)
	p.gate.reuse(s)
}

func (p *avic) Miss(s segment) {
	title := p.cache.TitleOf(s)
	features := p.describe(s) // before this session counts
	p.follow(p.cache.Viewer(), s)
	if !p.gate.admits(s, features) {
		return
	}
	for !p.cache.Fits(s) {
		victim := p.victim()
		p.Forget(victim)
		p.cache.Evict(victim)
	}
	p.cache.Store(s)
	v := p.change(title)
	v.held = insertSorted(v.held, s)
}

func (p *avic) Watch(notice policies.Notice) {
	switch notice.Kind {
	case policies.Started, policies.Stopped:
		p.unseat(notice.Viewer)
	case policies.Passed:
		p.follow(notice.Viewer, notice.To)
	case policies.Resumed, policies.Seeked: // the next access says where to
	}
}

func (p *avic) Forget(s segment) {
	v := p.change(p.cache.TitleOf(s))
	v.held = deleteSorted(v.held, s)
}

func (p *avic) Finish() { p.gate.finish() }

func (p *avic) describe(s segment) gateFeatures {
	title, now := p.cache.TitleOf(s), p.cache.Now()
	v := p.change(title)
	first, _ := p.cache.Span(title)
	return gateFeatures{
		float32(p.cache.FullSize(s)), float32(p.cache.Bitrate(title)), float32(s - first),
		float32(v.sessions), float32(p.arrivalGap(v)), float32(now - v.lastArrival),
	}
}

// change returns a title's state, and has it ranked afresh before the next eviction.
func (p *avic) change(title policies.Title) *video {
	if p.videos[title] == nil {
		p.videos[title] = &video{}
	}
	v := p.videos[title]
	if !v.isChanged {
		v.isChanged, p.changed = true, append(p.changed, title)
	}
	return v
}

// follow moves a viewer to a segment. One who was not in its title begins a session.
func (p *avic) follow(viewer policies.Viewer, s segment) {
	for int(viewer) >= len(p.seats) {
		p.seats = append(p.seats, seat{})
	}
	title := p.cache.TitleOf(s)
	v := p.change(title)
	if was := p.seats[viewer]; !was.isTaken || p.cache.TitleOf(was.at) != title {
		v.sessions++
		if v.lastArrival = p.cache.Now(); v.sessions == 1 {
			v.firstArrival = v.lastArrival
		} else if v.sessions == 2 {
			p.firstGaps += v.lastArrival - v.firstArrival
			p.revisited++
		}
	}
	p.unseat(viewer)
	p.accesses++
	p.seats[viewer], v.lastAccess = seat{s, true}, p.accesses
	if p.hasMoreToPlay(s) {
		v.playheads = insertSorted(v.playheads, s)
	}
}

func (p *avic) unseat(viewer policies.Viewer) {
	if int(viewer) >= len(p.seats) || !p.seats[viewer].isTaken {
		return
	}
	p.seats[viewer].isTaken = false
	if at := p.seats[viewer].at; p.hasMoreToPlay(at) {
		v := p.change(p.cache.TitleOf(at))
		v.playheads = deleteSorted(v.playheads, at)
	}
}

func (p *avic) hasMoreToPlay(s segment) bool {
	_, end := p.cache.Span(p.cache.TitleOf(s))
	return s+1 < end
}

func (p *avic) victim() segment {
	// Nothing else would correct the estimates of a title that nobody asks for.
	if p.byEstimate.Len() > 0 {
		p.change(policies.Title(p.byEstimate.Front()))
	}
	for _, title := range p.changed {
		p.rank(title)
	}
	p.changed = p.changed[:0]
	return p.videos[p.furthest.Top().Segment].furthest
}

func (p *avic) rank(title policies.Title) {
	v, key := p.videos[title], segment(title)
	if v.isRanked {
		p.furthest.Remove(key)
		p.byEstimate.Remove(key)
	}
	if v.isChanged, v.isRanked = false, len(v.held) > 0; v.isRanked {
		var wait float64
		v.furthest, wait = p.longestWait(title)
		p.furthest.Push(key, order.Rank{Major: ^math.Float64bits(p.cache.Now() + wait), Minor: v.lastAccess})
		p.byEstimate.Push(key)
	}
}

// longestWait finds the title's held segment that will be reached last: by the nearest viewer behind
// it or, with none, by the next to arrive. Between two viewers only the last segment can be that one.
func (p *avic) longestWait(title policies.Title) (furthest segment, longest float64) {
	v := p.videos[title]
	playing := func(bytes int64) float64 { return 8 * float64(bytes) / float64(max(1, p.cache.Bitrate(title))) }
	longest = -1
	for held := v.held; len(held) > 0; {
		s := held[len(held)-1]
		var wait float64
		if behind, _ := slices.BinarySearch(v.playheads, s); behind > 0 {
			nearest := v.playheads[behind-1]
			passed, _ := slices.BinarySearch(held, nearest+1)
			wait, held = playing(p.cache.Offset(s)-p.cache.Offset(nearest)), held[:passed]
		} else {
			wait, held = p.arrivalGap(v)+playing(p.cache.Offset(s)), nil
		}
		if wait > longest {
			furthest, longest = s, wait
		}
	}
	return furthest, longest
}

func insertSorted(segments []segment, s segment) []segment {
	after, _ := slices.BinarySearch(segments, s+1)
	return slices.Insert(segments, after, s)
}

func deleteSorted(segments []segment, s segment) []segment {
	after, _ := slices.BinarySearch(segments, s+1)
	return slices.Delete(segments, after-1, after)
}
