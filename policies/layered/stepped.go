package layered

import (
	"fmt"
	"math"
	"slices"

	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/order"
)

type rounding string

const (
	roundUp   rounding = "up"
	roundDown rounding = "down"
)

// stepped is the paper's dynamic program, which hands out the cache in equal units.
type stepped struct {
	cache *policies.Cache
	// bytes[k] is the space of k units, up to all of them.
	bytes []int64
	round rounding
}

const (
	leastStep = 0.0001
	// mostSteppedWork bounds the table's cells x the grants tried in each, at some tens of seconds.
	mostSteppedWork = 2e10
)

func newStepped(cache *policies.Cache, step float64, round rounding) stepped {
	if step < leastStep {
		panic(fmt.Sprintf("step is %v, but the least is %v; leave it out for the exact optimum", step, leastStep))
	}
	const whole = 1e12 // steps are decimal, and 200 x 0.005 must be exactly 1
	p, unit := stepped{cache: cache, round: round}, int64(math.Round(step*whole))
	for part := int64(0); part <= whole; part += unit {
		p.bytes = append(p.bytes, policies.QualityOf(part, whole).Times(cache.Capacity()))
	}
	return p
}

func (p stepped) units() int { return len(p.bytes) - 1 }

// quality is the most of a segment that a grant of units has room for. Bytes
// round down at each count of units, so grants that share the cache always fit.
func (p stepped) quality(s segment, grant int) policies.Quality {
	quality := policies.QualityOf(p.bytes[grant], p.cache.FullSize(s)).InLayers(p.cache.Layers())
	if p.cache.SizeAt(s, quality) > p.bytes[grant] {
		return nothing
	}
	return quality
}

// gains appends a segment's quality hits with no units, with one, and so on while more can help.
func (p stepped) gains(gains []float64, a asked, viewers audience) []float64 {
	gains = append(gains, 0)
	for grant := 1; grant <= p.units(); grant++ {
		if p.round == roundDown && p.bytes[grant] > p.cache.FullSize(a.segment) {
			break
		}
		quality := p.quality(a.segment, grant)
		gains = append(gains, float64(a.accesses*viewers.qualityHits(quality)))
		if quality.Compare(viewers.most()) >= 0 {
			break
		}
	}
	return gains
}

// shortlist drops the segments that cannot be in the optimum, so that the table
// stays small on any trace. Beside a grant of k units there are at most units-k
// others, so it may as well go to one of the units-k+1 segments that gain most by it.
func (p stepped) shortlist(d demand) (listed []asked) {
	leaders := make([]order.Heap, p.units()+1) // of indexes into d.segments
	var gains []float64
	for i, a := range d.segments {
		gains = p.gains(gains[:0], a, d.audiences[a.audience])
		for grant := 1; grant < len(gains); grant++ {
			heap, rank := &leaders[grant], order.FloatRank(gains[grant], int64(len(d.segments)-i))
			if heap.Len() > p.units()-grant {
				if rank.Less(heap.Top().Rank) {
					continue
				}
				heap.Pop()
			}
			heap.Push(segment(i), rank)
		}
	}
	var indexes []segment
	for _, heap := range leaders {
		for heap.Len() > 0 {
			indexes = append(indexes, heap.Pop().Segment)
		}
	}
	slices.Sort(indexes)
	for _, i := range slices.Compact(indexes) {
		listed = append(listed, d.segments[i])
	}
	return listed
}

func (p stepped) place(_ *policies.Cache, d demand) {
	listed := p.shortlist(d)
	gains, work := make([][]float64, len(listed)), 0.0
	for m, a := range listed {
		gains[m] = p.gains(nil, a, d.audiences[a.audience])
		if work += float64(len(gains[m]) * p.units()); work > mostSteppedWork {
			panic("its dynamic program would take minutes; use a larger step, or leave it out for the exact optimum")
		}
	}
	for m, grant := range allocate(gains, p.units()) {
		p.cache.Hold(listed[m].segment, p.quality(listed[m].segment, grant))
	}
	if len(d.segments) > p.units() && p.cache.Free() > p.cache.Capacity()/2 {
		p.cache.Note(fmt.Sprintf("the step allows at most %s segments, and over half the cache stayed empty; leave it out for the exact optimum",
			units.FormatCount(int64(p.units()))))
	}
}

// allocate shares units among segments for the most gain: the paper's equations 12 and 13.
func allocate(gains [][]float64, units int) (grants []int) {
	best := make([]float64, units+1) // for the segments from m on, by their units
	choices := make([][]uint16, len(gains))
	for m := range slices.Backward(gains) {
		choices[m] = make([]uint16, units+1)
		for x := units; x > 0; x-- {
			for grant := 1; grant < min(len(gains[m]), x+1); grant++ {
				if value := gains[m][grant] + best[x-grant]; value > best[x] {
					best[x], choices[m][x] = value, uint16(grant)
				}
			}
		}
	}
	for _, choice := range choices {
		grant := int(choice[units])
		grants, units = append(grants, grant), units-grant
	}
	return grants
}
