package quality

import (
	"math"
	"slices"
)

// exactSearch is the knapsack across videos, taken slot by slot. For each layer
// count it keeps the partial plans that no other beats in both size and value,
// and drops those that the priced bound shows cannot beat a known plan.
type exactSearch struct {
	// ahead[t*(Layers+1)+l] is the best net value of all slots after t, if t has l layers.
	ahead       []float64
	fronts      [levels]front
	all, merged front
	runs        []run
}

// stepsPerTableEntry weighs an entry of ahead against a step, and so keeps the
// search from starting on a library that it could never finish.
const stepsPerTableEntry = 16

// front is partial plans by rising size and value.
type front []partial

type partial struct {
	outcome
	lastRun int32
}

// run is a stretch of slots with one layer count. Partial plans share their earlier runs.
type run struct {
	previous, start int32
	layers          uint8
}

const noRun = -1

// improve makes the result optimal and reports true, unless it runs out of steps.
// Values within slack of each other count as equal.
func (s *exactSearch) improve(library *Library, budget int64, price, slack float64, maxSteps int, result *Thinning) bool {
	s.lookAhead(library, price)
	result.Steps = len(s.ahead)
	// A higher aim prunes far more, and any plan that reaches it is the optimum.
	for _, shortfall := range []float64{1. / 16, 1. / 4, 1} {
		aim := result.Bound - float64(shortfall*(result.Bound-result.Value)) + slack
		if !s.sweep(library, budget, price, aim-float64(price*float64(budget)), maxSteps, &result.Steps) {
			return false
		}
		if len(s.all) == 0 {
			continue
		}
		best := s.all[len(s.all)-1]
		if best.value > result.Value+slack {
			s.unwind(best, result.Plan)
			result.Value = best.value
		}
		if best.value >= aim {
			break
		}
	}
	return true
}

func (s *exactSearch) lookAhead(library *Library, price float64) {
	width := library.Layers + 1
	s.ahead = zeroed(s.ahead, len(library.Cached)*width)
	var staying [levels]float64 // the net value from the next slot on, by its layers
	var best float64
	for v := range slices.Backward(library.Videos) {
		video := &library.Videos[v]
		for t := video.To - 1; t >= video.From; t-- {
			next := best
			best = math.Inf(-1)
			for l := range int(library.Cached[t]) + 1 {
				ahead := next
				if t+1 < video.To {
					if ahead -= library.Penalty; l <= int(library.Cached[t+1]) {
						ahead = max(ahead, staying[l])
					}
				}
				s.ahead[t*width+l] = ahead
				staying[l] = ahead + library.slot(video, t, uint8(l)).net(price)
				best = max(best, staying[l])
			}
		}
	}
}

// sweep leaves in s.all the whole plans whose net value is at least leastNet.
func (s *exactSearch) sweep(library *Library, budget int64, price, leastNet float64, maxSteps int, steps *int) bool {
	width := library.Layers + 1
	s.all, s.runs = append(s.all[:0], partial{lastRun: noRun}), s.runs[:0]
	for v := range library.Videos {
		video := &library.Videos[v]
		for t := video.From; t < video.To; t++ {
			penalty, fronts := library.Penalty, s.fronts[:int(library.Cached[t])+1]
			if t == video.From {
				penalty = 0
			}
			bestNet := math.Inf(-1)
			for _, plan := range s.all {
				bestNet = max(bestNet, plan.net(price))
			}
			for l := range fronts {
				if t == video.From || l > int(library.Cached[t-1]) {
					fronts[l] = fronts[l][:0]
				}
				slot := library.slot(video, t, uint8(l))
				least := leastNet - s.ahead[t*width+l]
				var changing front
				if bestNet-penalty+slot.net(price) >= least {
					changing = s.all
				}
				*steps += 1 + len(fronts[l]) + len(changing)
				s.merged = merge(s.merged, fronts[l], changing, penalty)
				fronts[l] = fronts[l][:0]
				for _, plan := range s.merged {
					if plan.outcome = plan.plus(slot); plan.size <= budget && plan.net(price) >= least {
						fronts[l] = append(fronts[l], s.continued(plan, t, uint8(l)))
					}
				}
			}
			s.gather(fronts)
			if len(s.all) == 0 || *steps > maxSteps {
				return len(s.all) == 0
			}
		}
	}
	return true
}

// continued records that a plan has some layers in slot t.
func (s *exactSearch) continued(plan partial, t int, layers uint8) partial {
	if plan.lastRun == noRun || s.runs[plan.lastRun].layers != layers {
		s.runs = append(s.runs, run{plan.lastRun, int32(t), layers})
		plan.lastRun = int32(len(s.runs) - 1)
	}
	return plan
}

// gather merges the fronts into s.all.
func (s *exactSearch) gather(fronts []front) {
	s.all = append(s.all[:0], fronts[0]...)
	for _, other := range fronts[1:] {
		if len(other) > 0 {
			s.all, s.merged = merge(s.merged, s.all, other, 0), s.all
		}
	}
}

// merge returns, in out's memory, the front of a and b, with b's values less a penalty.
func merge(out, a, b front, penalty float64) front {
	out = out[:0]
	for len(a)+len(b) > 0 {
		var next partial
		if len(b) == 0 || len(a) > 0 && a[0].size <= b[0].size {
			next, a = a[0], a[1:]
		} else {
			next, b = b[0], b[1:]
			next.value -= penalty
		}
		switch last := len(out) - 1; {
		case last >= 0 && next.value <= out[last].value:
		case last >= 0 && next.size == out[last].size:
			out[last] = next
		default:
			out = append(out, next)
		}
	}
	return out
}

// unwind writes out a whole plan.
func (s *exactSearch) unwind(whole partial, plan []uint8) {
	for at, end := whole.lastRun, len(plan); at != noRun; at = s.runs[at].previous {
		start := int(s.runs[at].start)
		for t := start; t < end; t++ {
			plan[t] = s.runs[at].layers
		}
		end = start
	}
}
