package quality

import "slices"

// Polisher finds the best way to play a cached video: the plan, nowhere above
// what is cached, with the most utility less a penalty for each change of layers.
// It is not safe for concurrent use.
type Polisher struct {
	worths  [levels]float64
	penalty float64
	search  shortestPath
}

// NewPolisher returns a Polisher. The penalty must not be negative.
func NewPolisher(utility Utility, penalty float64) *Polisher {
	// No video is worth more than this, and it keeps the sums finite.
	const prohibitive = 1 << 40
	return &Polisher{worths: utility.scaledWorths(), penalty: float64(min(penalty, prohibitive) * scale)}
}

// Polish returns the optimal plan for cached, in plan's memory if that is large
// enough; plan may be cached itself. Of equally good plans it returns one with
// the most layers. It takes O(slots x layers).
func (p *Polisher) Polish(plan, cached []uint8) []uint8 {
	plan = slices.Grow(plan[:0], len(cached))[:len(cached)]
	p.search.begin(plan, p.penalty)
	for t, top := range cached {
		p.search.advance(t, p.worths[:int(top)+1])
	}
	p.search.finish()
	return plan
}

// DropTop returns the paper's heuristic Heu(dropped): the video without the top
// few of its layers.
func DropTop(cached []uint8, layers, dropped int) []uint8 {
	plan := make([]uint8, len(cached))
	for t, top := range cached {
		plan[t] = min(top, uint8(max(layers-dropped, 0)))
	}
	return plan
}
