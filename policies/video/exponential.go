package video

import (
	"math/bits"
	"time"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

type lastAccess string

const (
	lastViewing lastAccess = "viewing"
	lastSegment lastAccess = "segment"
)

func init() {
	length := policies.Duration("prefix", 2*time.Minute, "the playing time of a title's initial segments")
	share := policies.Float("prefix-share", 0.1, 0, 1, "the share of the cache that is reserved for initial segments")
	firstNumber := policies.Int("first-number", 2, 1, 64, "the number, i, of the first doubling segment after the initial ones")
	recency := policies.Choice("last-access", "what counts as an access to a title: a viewing's start, or any segment's", lastViewing, lastSegment)
	policies.Register(policies.Definition{
		Name:       "exponential",
		Summary:    "Cuts titles into segments that double in length, and values a later one by its title's recency over its number.",
		Source:     "Wu, Yu and Wolf, WWW 2001",
		Needs:      policies.Clock | policies.Viewers,
		Parameters: []policies.Parameter{length, share, firstNumber, recency, shortTitlesSetting},
		New: func(cache *policies.Cache, args policies.Args) policies.Policy {
			return &exponential{
				cache: cache, firstNumber: firstNumber.Of(args), everySegment: recency.Of(args) == lastSegment,
				openings: newOpenings(cache, order.NewPlaces(cache), length.Of(args), share.Of(args), shortTitlesSetting.Of(args)),
				later:    newHoldings(cache), titles: flat.Make[recentUse](cache.Titles()),
				cheapest: newTournament[title](flat.Make[uint32](cache.Titles())),
			}
		},
	})
}

// exponential calls the paper's doubling segments stretches. Each is made of the
// harness's segments, which are stored as they are played and evicted together.
type exponential struct {
	cache        *policies.Cache
	firstNumber  int
	everySegment bool
	openings     openings
	later        holdings
	titles       []recentUse
	// cheapest has the last stretch of each title that is not playing.
	cheapest tournament[title]
}

type recentUse struct {
	// gap is the time between the last two accesses.
	latest, gap  float64
	seen, repeat bool
}

func (p *exponential) Watch(notice policies.Notice) {
	t := p.cache.TitleOf(notice.To)
	if notice.Kind == policies.Started {
		use := &p.titles[t]
		use.seen, use.repeat = true, use.seen
	}
	if notice.Kind == policies.Started && !p.everySegment || notice.Kind == policies.Passed && p.everySegment {
		p.touch(t)
	}
	p.later.watch(t, notice.Kind)
	p.rank(t)
}

func (p *exponential) touch(t title) {
	use, now := &p.titles[t], p.cache.Now()
	use.latest, use.gap = now, now-use.latest
}

func (p *exponential) Hit(s segment) {
	p.openings.refresh(s)
	if p.everySegment {
		t := p.cache.TitleOf(s)
		p.touch(t)
		p.rank(t)
	}
}

func (p *exponential) Miss(s segment) {
	t := p.cache.TitleOf(s)
	if p.everySegment {
		p.touch(t)
	}
	if !p.openings.store(s, t) && p.titles[t].repeat && p.makeRoom(s, t) {
		p.openings.giveBack(s)
		p.later.store(s, t)
		p.rank(t)
	}
}

func (p *exponential) Forget(s segment) {
	if t := p.cache.TitleOf(s); !p.openings.forget(s) {
		p.later.drop(s, t)
		p.rank(t)
	}
}

// makeRoom evicts stretches that are worth less than a segment's, until it fits.
func (p *exponential) makeRoom(s segment, t title) bool {
	most := p.cache.Capacity() - p.openings.limit - p.cache.Size(s)
	if p.later.spared > most {
		return false
	}
	for p.later.used > most {
		now := p.cache.Now()
		victim, cost := p.cheapest.top(now)
		if cost.at(now) <= p.titles[t].gap*float64(p.number(s, t)) {
			return false
		}
		last := p.number(p.later.last(victim), victim)
		p.later.shorten(victim, func(s segment) bool { return p.number(s, victim) == last })
		p.rank(victim)
	}
	return true
}

// number returns the number of the stretch that holds the middle of a segment.
func (p *exponential) number(s segment, t title) int {
	prefixesIn := (p.cache.Offset(s) + p.cache.FullSize(s)/2) / p.openings.bytes(t)
	return p.firstNumber + bits.Len64(uint64(prefixesIn/2))
}

func (p *exponential) rank(t title) {
	if p.later.evictable(t) {
		p.cheapest.set(t, lineFrom(p.titles[t].latest, float64(p.number(p.later.last(t), t))))
	} else if p.cheapest.has(t) {
		p.cheapest.remove(t)
	}
}
