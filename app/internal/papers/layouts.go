package papers

import (
	"context"
	"slices"
	"sync"

	"github.com/streamreplay/replay/app/internal/campaign"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/policies"
)

// layout is what a Placer saw of each segment, and the share of it that it placed.
type layout struct{ accesses, rates []float64 }

// layoutsOf replays some cells again to see their layouts, which no result
// holds. It returns none unless every cell has one.
func layoutsOf(ctx context.Context, parts []campaign.Part, cells []harness.Result) ([]layout, error) {
	layouts := make([]layout, len(cells))
	for _, part := range parts {
		isOfPart := func(cell harness.Result) bool { return cell.Trace == part.Name && cell.Seed == part.Sweep.Seeds[0] }
		if !slices.ContainsFunc(cells, isOfPart) {
			continue
		}
		byCapacity, err := place(ctx, part)
		if err != nil {
			return nil, err
		}
		for i, cell := range cells {
			if isOfPart(cell) {
				layouts[i] = byCapacity[cell.CacheBytes]
			}
		}
	}
	if slices.ContainsFunc(layouts, func(l layout) bool { return l.rates == nil }) {
		return nil, nil
	}
	return layouts, nil
}

// place returns the layouts of a part's one policy, by the cache's bytes.
func place(ctx context.Context, part campaign.Part) (map[int64]layout, error) {
	sweep, spec := part.Sweep, part.Sweep.Policies[0]
	if spec.Definition.Needs&policies.Layout == 0 {
		return nil, nil
	}
	opened, err := part.Open(ctx)
	if err != nil {
		return nil, err
	}
	defer opened.Close()
	var mutex sync.Mutex
	byCapacity, build := map[int64]layout{}, spec.Definition.New
	spec.Definition.New = func(cache *policies.Cache, args policies.Args) policies.Policy {
		seen := layout{make([]float64, cache.Segments()), make([]float64, cache.Segments())}
		mutex.Lock()
		defer mutex.Unlock()
		byCapacity[cache.Capacity()] = seen
		return &watchedPlacer{Placer: build(cache, args).(policies.Placer), cache: cache, seen: seen}
	}
	sweep.Policies = []policies.Spec{spec}
	_, err = harness.Run(ctx, opened, sweep)
	return byCapacity, err
}

type watchedPlacer struct {
	policies.Placer
	cache  *policies.Cache
	seen   layout
	placed bool
}

func (p *watchedPlacer) Miss(s policies.Segment) {
	if p.Placer.Miss(s); !p.placed {
		p.seen.accesses[s]++
	}
}

func (p *watchedPlacer) Place() {
	p.Placer.Place()
	p.placed = true
	for s := range p.seen.rates {
		p.seen.rates[s] = p.cache.Quality(policies.Segment(s)).Float()
	}
}
