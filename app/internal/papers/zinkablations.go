package papers

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/streamreplay/replay/reports/columns"
)

// objective is what polishing maximises, at the examples' u and p.
func objective(v video) float64 {
	changes := 0
	for t := 1; t < len(v); t++ {
		if v[t] != v[t-1] {
			changes++
		}
	}
	return segments(v) - float64(examplePenalty*changes)
}

// weighOptimum holds the optimum against the heuristic that comes nearest to it.
func (p *polishing) weighOptimum(figure string, cached videos) []Worth {
	var heuristics []videos
	for dropped := 1; dropped < zinkLayers; dropped++ {
		heuristics = append(heuristics, cached.after(heuristic(dropped)))
	}
	best := floats.MaxIdx(each(heuristics, func(v videos) float64 { return mean(v.mean(objective)) }))
	without, part := heuristics[best], "The optimum, against the best heuristic, "+heuristicName(best+1)
	// Keeping less lowers any spectrum, so that is compared at the least p that keeps no more.
	matched := slices.Repeat(unmeasured, len(cached))
	for _, penalty := range p.penalties {
		if with := cached.after(optimal(exampleUtility, penalty)); mean(with.mean(segments)) <= mean(without.mean(segments)) {
			matched = with.mean(spectrum)
			break
		}
	}
	utility := cached.after(optimal(exampleUtility, examplePenalty)).mean(objective)
	return []Worth{
		worthOf(part, figure, "Utility less penalties, u = 1, p = 8", columns.Higher, utility, without.mean(objective)),
		worthOf(part, figure, "Spectrum, keeping no more segments", columns.Lower, matched, without.mean(spectrum)),
	}
}

// weighWeights frees the same space with every video at the mean weight. Both are scored as viewers would meet them.
func (p *polishing) weighWeights(cached videos) []Worth {
	if floats.Sum(p.weights) == 0 {
		return nil
	}
	blind := *p
	blind.weights = slices.Repeat([]float64{mean(p.weights)}, len(p.weights))
	with, _ := p.replaceAll(cached)
	without, _ := blind.replaceAll(cached)
	weigh := func(label string, better columns.Direction, measure func(video) float64) Worth {
		met := func(ofSeed []video) float64 { return stat.Mean(each(ofSeed, measure), p.weights) }
		return worthOf("The popularity weights", "Table 2", label, better, each(with, met), each(without, met))
	}
	return []Worth{
		weigh("Segments kept, mean by popularity", columns.Higher, segments),
		weigh("Spectrum, mean by popularity", columns.Lower, spectrum),
	}
}
