package layered

import (
	"fmt"

	"github.com/streamreplay/replay/internal/engine/quality"
	"github.com/streamreplay/replay/policies"
)

func init() {
	step := policies.Float("step", 0, 0, 1, "0 for the optimum; else the paper's dynamic program, in units of this share of the cache (0.0001 at least)")
	round := policies.Choice("round", "with a step: whether a segment may take a last unit that it cannot fill (up) or not (down)", roundUp, roundDown)
	viewers := policies.Choice("viewers", "whether the viewers' access rates are known, or all are taken to want the full rate", "known", "ignored")
	policies.Register(policies.Definition{
		Name:       "lqhr",
		Summary:    "The layout with the highest quality hit ratio for the segments' popularity and the viewers' access rates.",
		Source:     wang,
		Needs:      policies.Layout | policies.PartialSegments,
		Parameters: []policies.Parameter{step, round, viewers},
		New: func(cache *policies.Cache, args policies.Args) policies.Policy {
			p := newLayout(cache, placeBestRates)
			switch {
			case step.Of(args) > 0:
				p.arrange = newStepped(cache, step.Of(args), round.Of(args)).place
			case cache.Layers() > 0:
				p.arrange = placeBestLayers
			}
			p.ignoresRates = viewers.Of(args) == "ignored"
			return p
		},
	})
}

func byAccessesPerByte(cache *policies.Cache) func(asked) float64 {
	return func(a asked) float64 { return a.accesses / float64(cache.FullSize(a.segment)) }
}

// placeBestRates is exact because each segment's quality hit ratio is concave
// and piecewise linear in its rate: the steepest pieces go first.
func placeBestRates(cache *policies.Cache, d demand) {
	pieces := func(a audience) (rungs ladder) {
		for _, class := range a {
			rungs = append(rungs, rung{class.wanted, class.slope})
		}
		return rungs
	}
	newGreedy(cache, d, pieces, byAccessesPerByte(cache)).fillExactly()
}

// placeBestLayers solves the knapsack that whole layers make of it: the
// polishing replacement, for videos of one slot.
func placeBestLayers(cache *policies.Cache, d demand) {
	layers := layeringOf(cache)
	worths := make([][]float64, len(d.audiences))
	for i, audience := range d.audiences {
		for l := range int(layers.count(audience.most())) + 1 {
			worths[i] = append(worths[i], audience.qualityHits(layers.quality(uint8(l))))
		}
	}
	library := quality.Library{Layers: int(layers), Videos: make([]quality.Video, 0, len(d.segments))}
	library.Reset(len(d.segments))
	for _, a := range d.segments {
		top := uint8(len(worths[a.audience]) - 1)
		for cache.SizeAt(a.segment, layers.quality(top)) > cache.Free() {
			top--
		}
		library.AddVideo(a.accesses, worths[a.audience])
		library.AddSlot(top, cache.FullSize(a.segment))
	}
	best := new(quality.Thinner).Thin(&library, cache.Free(), quality.AmpleSteps)
	for i, a := range d.segments {
		cache.Hold(a.segment, layers.quality(best.Plan[i]))
	}
	if !best.Optimal() {
		cache.Note(fmt.Sprintf("whole layers make a knapsack too large to solve exactly; the layout is within %s of its dual bound", percentAbove(best.Gap())))
	}
}
