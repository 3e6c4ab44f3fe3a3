package sizing

import (
	"cmp"
	"math"
	"slices"

	"github.com/streamreplay/replay/harness"
)

// search chooses the sizes to try for one policy, from those it has tried.
type search struct {
	Answer
	study *Study
	// claims are points that one pass gave for LRU, each to be confirmed by replay.
	claims []Point
	// pricedFrom is the size from which that pass has found the cheapest, or 0.
	pricedFrom int64
	replayed   map[int64][]harness.Result // by size
}

func (s *search) find(size int64) (index int, tried bool) {
	return slices.BinarySearchFunc(s.Curve, size, func(p Point, size int64) int { return cmp.Compare(p.CacheBytes, size) })
}

func (s *search) record(p Point) {
	if index, tried := s.find(p.CacheBytes); tried {
		s.Curve[index] = p
	} else {
		s.Curve = slices.Insert(s.Curve, index, p)
	}
}

// add takes the replays of one size.
func (s *search) add(results []harness.Result) {
	p := s.study.point(results)
	s.Offline = results[0].Offline
	if index := slices.IndexFunc(s.claims, func(claim Point) bool { return claim.CacheBytes == p.CacheBytes }); index >= 0 {
		claim := s.claims[index]
		if s.claims = slices.Delete(s.claims, index, index+1); claim.OriginBytes != p.OriginBytes || claim.ByteHitRatio != p.ByteHitRatio {
			s.Answer, s.claims, s.pricedFrom = Answer{Policy: s.Policy}, nil, 0
			s.Notes = []string{"LRU's one-pass curve disagreed with a replay, so replays alone were used; please report this"}
		}
	}
	s.replayed[p.CacheBytes] = results
	s.record(p)
}

func (s *search) meets(p Point) bool { return s.study.Goal.Target.metBy(p.Value) }

func (s *search) untried(sizes ...int64) []int64 {
	return slices.DeleteFunc(slices.Compact(slices.Clone(sizes)), func(size int64) bool {
		_, tried := s.find(size)
		return tried
	})
}

// next returns the sizes to replay now, or none when the search is over.
func (s *search) next() (sizes []int64) {
	goal := s.study.Goal
	for _, claim := range s.claims {
		sizes = append(sizes, claim.CacheBytes)
	}
	if goal.Prices != nil || goal.OnlyListed {
		sizes = append(sizes, s.untried(s.study.Grid...)...)
	}
	if len(sizes) > 0 || goal.OnlyListed {
		return sizes
	}
	if goal.Target != nil && !s.Exact {
		sizes = s.towardsSmallest()
	}
	if len(sizes) == 0 && goal.Prices != nil {
		sizes = s.towardsCheapest()
	}
	return sizes
}

// towardsSmallest cannot assume that more cache is better. So it climbs the grid
// from the bottom, halves the gap below the first size that meets the target,
// and then looks further down for one that meets it too.
func (s *search) towardsSmallest() []int64 {
	const rungsAtOnce = 3
	first := slices.IndexFunc(s.Curve, s.meets)
	if first < 0 {
		// A policy that divides its cache may need more than all the content.
		content := min(s.study.ample(), math.MaxInt64/16)
		rungs := s.untried(slices.Concat(s.study.Grid, []int64{2 * content, 4 * content, 16 * content})...)
		return rungs[:min(len(rungs), rungsAtOnce)]
	}
	if sizes := s.between(first-1, first); len(sizes) > 0 {
		return sizes
	}
	var below []int64
	for _, share := range []float64{0.99, 0.97, 0.9} {
		below = append(below, int64(share*float64(s.Curve[first].CacheBytes)))
	}
	return s.untried(below...)
}

// towardsCheapest halves the gaps either side of the cheapest size so far.
func (s *search) towardsCheapest() []int64 {
	best := s.cheapest()
	if best < 0 || s.pricedFrom > 0 && s.Curve[best].CacheBytes >= s.pricedFrom {
		return nil
	}
	return append(s.between(best-1, best), s.between(best, best+1)...)
}

// between returns the size midway between two points, unless they are close enough.
func (s *search) between(lower, upper int) []int64 {
	if lower < 0 || upper >= len(s.Curve) {
		return nil
	}
	low, high := s.Curve[lower].CacheBytes, s.Curve[upper].CacheBytes
	if high-low <= max(1, int64(s.study.Goal.Precision*float64(high))) {
		return nil
	}
	return []int64{low + (high-low)/2}
}

// cheapest returns the first of the cheapest points that meet the target, or -1.
func (s *search) cheapest() int {
	best := -1
	for i, p := range s.Curve {
		if s.meets(p) && (best < 0 || p.Cost() < s.Curve[best].Cost()) {
			best = i
		}
	}
	return best
}

func (s *search) conclude() *Answer {
	answer, goal := s.Answer, s.study.Goal
	answer.server = s.study.Infinite.Server
	chosen := slices.IndexFunc(s.Curve, s.meets)
	if goal.Prices != nil {
		chosen, answer.Exact = s.cheapest(), false
	}
	if chosen >= 0 {
		answer.Status, answer.Chosen = Found, s.Curve[chosen]
		if answer.replays = s.replayed[answer.Chosen.CacheBytes]; len(answer.replays) > 0 {
			answer.Notes = append(answer.Notes, answer.replays[0].Notes...)
		}
		return &answer
	}
	if answer.Status = NotReached; !goal.Target.metBy(s.study.Ceiling()) {
		answer.Status = AboveCeiling
	}
	sign := float64(goal.Target.Metric.Better)
	answer.Chosen = slices.MaxFunc(s.Curve, func(a, b Point) int { return cmp.Compare(sign*a.Value, sign*b.Value) })
	return &answer
}
