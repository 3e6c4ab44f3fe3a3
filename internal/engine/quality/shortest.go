package quality

import "slices"

// shortestPath finds the plan with the most gain less a penalty for each change
// of layers, as a shortest path over (slot, layers). Of equally good plans it
// finds one with the most layers.
type shortestPath struct {
	penalty float64
	// plan and runStarts hold, for each slot, the last run of the best plan that ends there.
	plan      []uint8
	runStarts []int32
	best      path
	reachable int // the paths that got through the slot before
	paths     [levels]path
}

// path is the best plan so far that ends at one layer count.
type path struct {
	value    float64
	kept     int64
	runStart int32
}

func (p path) beats(other path) bool {
	return p.value > other.value || p.value == other.value && p.kept > other.kept
}

// begin starts a search that will fill plan.
func (s *shortestPath) begin(plan []uint8, penalty float64) {
	s.plan, s.runStarts = plan, slices.Grow(s.runStarts[:0], len(plan))[:len(plan)]
	s.penalty, s.reachable = penalty, 0
	s.best = path{value: penalty} // the first slot is no change
}

// advance takes slot t, with the gain of each layer count that it may have.
func (s *shortestPath) advance(t int, gains []float64) {
	changed := path{s.best.value - s.penalty, s.best.kept, int32(t)}
	paths, best, level := s.paths[:len(gains)], path{}, 0
	for l, gain := range gains {
		next := paths[l]
		if l >= s.reachable || changed.beats(next) {
			next = changed
		}
		next.value += gain
		next.kept += int64(l)
		paths[l] = next
		if l == 0 || !best.beats(next) {
			best, level = next, l
		}
	}
	s.plan[t], s.runStarts[t], s.best, s.reachable = uint8(level), best.runStart, best, len(gains)
}

// finish walks back along the best path.
func (s *shortestPath) finish() {
	for end := len(s.plan); end > 0; {
		start, level := int(s.runStarts[end-1]), s.plan[end-1]
		for t := start; t < end; t++ {
			s.plan[t] = level
		}
		end = start
	}
}
