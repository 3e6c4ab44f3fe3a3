package papers

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/streamreplay/replay/app/internal/experiment"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/reports/columns"
)

// measure reads a claim off its figure. It fails if the figure lacks the cells.
func measure(spec experiment.Claim, plot experiment.Plot) (claim experiment.Finding, err error) {
	claim = experiment.Finding{
		Figure: spec.Figure, Text: spec.Text, Short: spec.Short, Paper: spec.Paper,
		Level: len(spec.Against) == 0 && spec.Take != experiment.Fall,
	}
	if claim.Measured, err = estimate(spec, plot); err == nil && spec.As == experiment.Points && len(spec.Against) > 0 {
		spec.As = experiment.Percent
		asPercent, _ := estimate(spec, plot) // the same cells
		claim.AsPercent = &asPercent
	}
	return claim, err
}

func estimate(spec experiment.Claim, plot experiment.Plot) (least numeric.Estimate, _ error) {
	places, baselines := spec.At, spec.Against
	if len(places) == 0 {
		places = plot.Places
	}
	if len(baselines) == 0 {
		baselines = []string{""}
	}
	if len(places) == 0 || len(places) == 1 && spec.Take == experiment.Fall {
		return least, fmt.Errorf("figure %s has too few points", plot.Name)
	}
	for i, baseline := range baselines {
		var byPlace [][]float64
		for _, place := range places {
			bySeed, err := gains(spec, plot, baseline, place)
			if err != nil {
				return least, err
			}
			byPlace = append(byPlace, bySeed)
		}
		if next := numeric.EstimateOf(summarise(spec.Take, byPlace)); i == 0 || next.Mean < least.Mean {
			least = next
		}
	}
	return least, nil
}

// gains returns, for each seed, how much better the claim's line is than a baseline on the same trace.
func gains(spec experiment.Claim, plot experiment.Plot, baseline, place string) (bySeed []float64, _ error) {
	cells, err := cellsAt(plot, spec.Line, place)
	var others []harness.Result
	if err == nil && baseline != "" {
		others, err = cellsAt(plot, baseline, place)
	}
	if err != nil {
		return nil, err
	}
	for i := range cells {
		gain := plot.Y.Value(&cells[i])
		if others != nil {
			other := plot.Y.Value(&others[i])
			if plot.Y.Better == columns.Lower {
				gain = other - gain
			} else {
				gain -= other
			}
			if spec.As == experiment.Percent {
				gain /= other
			}
		}
		if spec.As != experiment.Value {
			gain *= 100
		}
		bySeed = append(bySeed, gain)
	}
	return bySeed, nil
}

func cellsAt(plot experiment.Plot, name, place string) ([]harness.Result, error) {
	line, found := plot.Line(name)
	if !found {
		return nil, fmt.Errorf("figure %s has no line %q", plot.Name, name)
	}
	if len(line.Cells[place]) == 0 {
		return nil, fmt.Errorf("figure %s has no point at %s", plot.Name, place)
	}
	return line.Cells[place], nil
}

// summarise leaves one value for each seed. The extreme place is chosen by the
// mean over seeds, since each seed's own extreme would be biased by its noise.
func summarise(take experiment.Summary, byPlace [][]float64) []float64 {
	var means []float64
	for _, bySeed := range byPlace {
		means = append(means, stat.Mean(bySeed, nil))
	}
	summary := slices.Clone(byPlace[0])
	switch take {
	case experiment.Min:
		return byPlace[floats.MinIdx(means)]
	case experiment.Max:
		return byPlace[floats.MaxIdx(means)]
	case experiment.Fall:
		floats.Sub(summary, byPlace[len(byPlace)-1])
	case experiment.Mean:
		for _, bySeed := range byPlace[1:] {
			floats.Add(summary, bySeed)
		}
		floats.Scale(1/float64(len(byPlace)), summary)
	}
	return summary
}
