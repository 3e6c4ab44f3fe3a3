package layered

import (
	"fmt"
	"math"
	"slices"

	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/quality"
	"github.com/streamreplay/replay/policies"
)

func init() {
	penalty := policies.Float("penalty", 8, 0, 1e9, "the cost of a change of layers")
	utility := policies.Choice("utility", "what layer l adds to a segment", quality.UtilityNames()...)
	free := policies.Float("free", 0.1, 0, 1, "the share of the cache that one replacement frees")
	policies.Register(policies.Definition{
		Name:       "polish-replace",
		Summary:    "Thins all videos at once, for the most utility by popularity less a penalty for each change of layers.",
		Source:     zink,
		Needs:      policies.PartialSegments,
		Parameters: []policies.Parameter{penalty, utility, free},
		New: func(cache *policies.Cache, args policies.Args) policies.Policy {
			layers := layeringOf(cache)
			chosen, _ := quality.ParseUtility(utility.Of(args)) // it is one of the names
			return &polishReplace{
				cache: cache, layers: layers, worths: chosen.Worths(), free: free.Of(args),
				accesses: make([]int64, cache.Titles()), credit: openingCredit,
				library: quality.Library{Layers: int(layers), Penalty: penalty.Of(args)},
			}
		},
	})
}

// These keep the mean work for a miss bounded, however large the cache.
const (
	// The exact search always runs while the held titles are this few, and this
	// long in all. Otherwise it spends a credit of steps that each miss adds to.
	paperTitles   = 10
	paperSegments = 2500
	openingCredit = 2 * quality.AmpleSteps
	creditPerMiss = 20
	// Each miss pays for looking at this many held segments in a replacement.
	// Until the next is paid for, misses that do not fit are refused.
	openingLooks = 1 << 22
	looksPerMiss = 64
)

type polishReplace struct {
	cache    *policies.Cache
	layers   layering
	worths   []float64
	free     float64
	accesses []int64 // by title
	// kept survived the last replacement, and is in order; arrived came since.
	kept, arrived []segment
	// forgotten counts the entries in those two that the server has removed.
	forgotten int

	library quality.Library
	thinner quality.Thinner

	credit, looksOwed int
	rounds, optimal   int64
	refused           int64
	worstGap          float64
}

func (p *polishReplace) Hit(s segment) { p.accesses[p.cache.TitleOf(s)]++ }

func (p *polishReplace) Miss(s segment) {
	p.Hit(s)
	p.credit, p.looksOwed = min(p.credit+creditPerMiss, openingCredit), max(p.looksOwed-looksPerMiss, 0)
	layers, size, ok := p.layers.offer(p.cache, s)
	if !ok {
		return
	}
	if size > p.cache.Free() {
		if p.looksOwed > openingLooks {
			p.refused++
			return
		}
		capacity := p.cache.Capacity()
		p.replace(capacity - max(size, policies.QualityOf(int64(math.Round(p.free*1e9)), 1e9).Times(capacity)))
	}
	p.cache.Hold(s, p.layers.quality(layers))
	if p.arrived = append(p.arrived, s); 2*p.forgotten > len(p.kept)+len(p.arrived) {
		p.kept = p.held()
	}
}

func (p *polishReplace) Forget(segment) { p.forgotten++ }

// replace thins the cache to a budget.
func (p *polishReplace) replace(budget int64) {
	held := p.held()
	steps := 0
	if titles, length := p.describe(held); titles <= paperTitles && length <= paperSegments || p.credit > 0 {
		steps = quality.AmpleSteps
	}
	best := p.thinner.Thin(&p.library, budget, steps)
	p.kept = held[:0]
	for t, s := range held {
		if best.Plan[t] != p.library.Cached[t] {
			p.cache.Hold(s, p.layers.quality(best.Plan[t]))
		}
		if best.Plan[t] > 0 {
			p.kept = append(p.kept, s)
		}
	}
	p.credit, p.looksOwed = p.credit-best.Steps, p.looksOwed+len(held)
	p.rounds, p.worstGap = p.rounds+1, max(p.worstGap, best.Gap())
	if best.Optimal() {
		p.optimal++
	}
}

// held merges the arrivals into the kept segments, from the back.
func (p *polishReplace) held() []segment {
	slices.Sort(p.arrived)
	held, kept := append(p.kept, p.arrived...), len(p.kept)
	for at := len(held) - 1; len(p.arrived) > 0; at-- {
		if last := len(p.arrived) - 1; kept > 0 && held[kept-1] > p.arrived[last] {
			held[at], kept = held[kept-1], kept-1
		} else {
			held[at], p.arrived = p.arrived[last], p.arrived[:last]
		}
	}
	if p.forgotten > 0 {
		held, p.forgotten = slices.DeleteFunc(slices.Compact(held), func(s segment) bool { return !p.cache.Holds(s) }), 0
	}
	return held
}

// describe fills the library, and returns its titles and their whole length. Each
// unbroken stretch of a title is a video, because the origin fills the gaps. Weights
// are plays over the titles' mean, so that the penalty does not fade as counts grow.
func (p *polishReplace) describe(held []segment) (titles, length int) {
	p.library.Reset(len(held))
	var first, end segment
	var weight, total float64
	for t, s := range held {
		newTitle := s >= end
		if newTitle {
			title := p.cache.TitleOf(s)
			first, end = p.cache.Span(title)
			weight = plays(p.accesses[title], first, end)
			titles, length, total = titles+1, length+int(end-first), total+weight
		}
		if newTitle || s != held[t-1]+1 {
			p.library.AddVideo(weight, p.worths)
		}
		p.library.AddSlot(p.layers.count(p.cache.Quality(s)), p.cache.FullSize(s))
	}
	for v := range p.library.Videos {
		p.library.Videos[v].Weight *= float64(titles) / total
	}
	return titles, length
}

// Finish says nothing if every replacement was exact.
func (p *polishReplace) Finish() {
	if p.optimal == p.rounds && p.refused == 0 {
		return
	}
	note := fmt.Sprintf("%s of %s replacements were proven optimal", units.FormatCount(p.optimal), units.FormatCount(p.rounds))
	if p.optimal < p.rounds {
		note += fmt.Sprintf(", and the rest were within %s of their dual bound", percentAbove(p.worstGap))
	}
	if p.refused > 0 {
		note += fmt.Sprintf("; %s misses were refused to keep replacements rare, which a larger free avoids", units.FormatCount(p.refused))
	}
	p.cache.Note(note)
}
