package papers

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/pflag"

	"github.com/streamreplay/replay/app/internal/experiment"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/internal/render/chart"
	"github.com/streamreplay/replay/reports/columns"
)

func init() {
	registerComputation("layouts", func(*pflag.FlagSet) Computation { return findLayouts })
}

// The names in wang.yaml that the computation builds on.
const (
	oneFilmFigure = "3 quality"
	lqhrLine      = "LQHR"
	llqLine       = "LLQ"
	lcqLine       = "LCQ"
)

// mix is one of Wang's mixes of viewers, with its figures and the paper's numbers.
type mix struct {
	name                                        string
	layoutFigure, qualityFigure, uncachedFigure string
	moreThanLCQ, moreThanLLQ, distinctRates     string
}

var mixes = []mix{
	{"S-Narrow", "1", "4", "7", "76", "20", "4.0"},
	{"Uniform", "2", "5", "8", "61", "29", "4.3"},
	{"S-Wide", "3", "6", "9", "34", "26", "4.7"},
}

func findLayouts(ctx context.Context, in Input) (found Findings, _ error) {
	// A variation may leave out figures on purpose.
	wanted := func(figure string) bool {
		_, drawn := in.Plots[figure]
		return drawn || in.Case.Name == ""
	}
	if wanted(oneFilmFigure) {
		if err := addOneFilm(ctx, &found, in.Case, in.Plots[oneFilmFigure]); err != nil {
			return found, err
		}
	}
	for _, m := range mixes {
		if !wanted(m.qualityFigure) {
			continue
		}
		if err := m.addTenFilms(ctx, &found, in.Case, in.Plots[m.qualityFigure]); err != nil {
			return found, err
		}
	}
	return found, nil
}

// addOneFilm adds figures 1 to 3.
func addOneFilm(ctx context.Context, found *Findings, c experiment.Case, plot experiment.Plot) error {
	line, _ := plot.Line(lqhrLine)
	var leftOut [][]float64
	for _, m := range mixes {
		layouts, err := layoutsOf(ctx, c.Replays(plot.Name, lqhrLine), line.Cells[m.name])
		if err != nil {
			return err
		}
		if len(layouts) == 0 {
			found.Warnings = append(found.Warnings, fmt.Sprintf("figure %s needs a layout called %s, for %s on figure %q", m.layoutFigure, lqhrLine, m.name, oneFilmFigure))
			break
		}
		leftOut = append(leftOut, each(layouts, layout.leftOut))
		exhibit := drawn("Figure "+m.layoutFigure, "LQHR's layout of one film, "+m.name, chart.Figure{
			XLabel: "Segment", YLabel: "Share of the most", Series: []chart.Series{
				stepsOf("Popularity", chart.Bound, layouts[0].popularity()), stepsOf("Rate cached", chart.Subject, layouts[0].rates),
			},
		})
		exhibit.Text = []string{"Segments left out, over all seeds: " + spreadText(numeric.EstimateOf(leftOut[len(leftOut)-1])) + "."}
		found.Exhibits = append(found.Exhibits, exhibit)
	}
	more := unmeasured
	if len(leftOut) == len(mixes) {
		more = minus(leftOut[2], leftOut[0])
	}
	found.Claims = append(found.Claims, finding("3", "More segments are left out for S-Wide than for S-Narrow", "above 0", more))
	return nil
}

// addTenFilms adds one of figures 7 to 9, and the count of distinct rates.
func (m mix) addTenFilms(ctx context.Context, found *Findings, c experiment.Case, plot experiment.Plot) error {
	lqhr, _ := plot.Line(lqhrLine)
	var cells []harness.Result
	for _, place := range plot.Places {
		cells = append(cells, lqhr.Cells[place]...)
	}
	layouts, err := layoutsOf(ctx, c.Replays(plot.Name, lqhrLine), cells)
	if err != nil {
		return err
	}
	meanRates, gains := unmeasured, m.gainsInSegments()
	if len(layouts) > 0 && len(layouts) == len(plot.Places)*len(c.Seeds) {
		meanRates = meanOf(slices.Collect(slices.Chunk(each(layouts, layout.distinctRates), len(c.Seeds))))
		plot = uncached(plot, int64(len(layouts[0].rates)))
		plot.Name, plot.Title = m.uncachedFigure, "Segments not cached, "+m.name
		exhibit := exhibitOf(plot)
		for _, spec := range gains {
			exhibit.mark(spec, plot)
		}
		found.Exhibits = append(found.Exhibits, exhibit)
	} else {
		found.Warnings = append(found.Warnings, fmt.Sprintf("figure %s needs a layout called %s on figure %s", m.uncachedFigure, lqhrLine, m.qualityFigure))
		plot = experiment.Plot{}
	}
	for _, spec := range gains {
		claim, _ := measure(spec, plot) // without its lines it is unmeasured
		found.Claims = append(found.Claims, claim)
	}
	// The count at 30% less that at 20%.
	steady, _ := measure(experiment.Claim{
		Figure: m.uncachedFigure, Text: m.name + ": LLQ's uncached segments do not fall from a cache of 20% to 30% (change)",
		Paper: experiment.Says("at least 0"), Line: llqLine, At: []string{"30%", "20%"}, Take: experiment.Fall, As: experiment.Value,
	}, plot)
	found.Claims = append(found.Claims, steady, finding(m.uncachedFigure, m.name+": mean number of distinct rates in LQHR's layout", m.distinctRates, meanRates))
	return nil
}

// uncached turns a plot into one of the segments that its cells do not hold.
func uncached(plot experiment.Plot, segments int64) experiment.Plot {
	plot.Beside, plot.Y = nil, columns.Column{
		Label: "Segments not cached", Better: columns.Lower,
		Measure: func(r *harness.Result) *float64 { return new(float64(segments - r.SegmentsHeld)) },
	}
	return plot
}

func (m mix) gainsInSegments() []experiment.Claim {
	over := func(baseline, paper string) experiment.Claim {
		return experiment.Claim{
			Figure: m.uncachedFigure, Text: m.name + ": most segments that LQHR caches beyond " + baseline, Paper: experiment.Says(paper),
			Line: lqhrLine, Against: []string{baseline}, Take: experiment.Max, As: experiment.Value,
		}
	}
	return []experiment.Claim{over(lcqLine, m.moreThanLCQ), over(llqLine, m.moreThanLLQ)}
}

func (l layout) popularity() []float64 {
	most := slices.Max(l.accesses)
	return each(l.accesses, func(accesses float64) float64 { return accesses / most })
}

func (l layout) leftOut() float64 { return float64(len(l.rates) - len(l.heldRates())) }

func (l layout) heldRates() []float64 {
	return slices.DeleteFunc(slices.Clone(l.rates), func(rate float64) bool { return rate == 0 })
}

func (l layout) distinctRates() float64 {
	rates := l.heldRates()
	slices.Sort(rates)
	return float64(len(slices.CompactFunc(rates, func(a, b float64) bool { return math.Abs(a-b) < 1e-6 })))
}
