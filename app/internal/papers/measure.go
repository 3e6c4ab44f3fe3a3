package papers

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/streamreplay/replay/app/internal/experiment"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/reports/columns"
)

// reading is a claim's number, and where on its figure that was found.
type reading struct {
	numeric.Estimate
	baseline string
	places   []string
}

// measure reads a claim off its figure. If the figure lacks the cells, it returns the claim unmeasured, and says why.
func measure(spec experiment.Claim, plot experiment.Plot) (experiment.Finding, error) {
	claim := experiment.Finding{Figure: spec.Figure, Text: spec.Text, Short: spec.Short, Paper: spec.Paper, Measured: experiment.Unmeasured()}
	found, err := read(spec, plot)
	if err != nil {
		return claim, err
	}
	if claim.Measured = found.Estimate; spec.As == experiment.Points && len(spec.Against) > 0 {
		spec.As = experiment.Percent
		asPercent, _ := read(spec, plot) // the same cells
		claim.AsPercent = &asPercent.Estimate
	}
	return claim, nil
}

func read(spec experiment.Claim, plot experiment.Plot) (hardest reading, _ error) {
	places, baselines := spec.At, spec.Against
	if len(places) == 0 {
		places = plot.Places
	}
	if len(baselines) == 0 {
		baselines = []string{""}
	}
	if len(places) == 0 || len(places) == 1 && spec.Take == experiment.Fall {
		return hardest, fmt.Errorf("figure %s has too few points", plot.Name)
	}
	for i, baseline := range baselines {
		var byPlace [][]float64
		for _, place := range places {
			bySeed, err := gains(spec, plot, baseline, place)
			if err != nil {
				return hardest, err
			}
			byPlace = append(byPlace, bySeed)
		}
		bySeed, used := summarise(spec.Take, byPlace, places)
		if next := numeric.EstimateOf(bySeed); i == 0 || next.Mean < hardest.Mean || math.IsNaN(next.Mean) {
			hardest = reading{next, baseline, used}
		}
	}
	return hardest, nil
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
	if others != nil && len(others) != len(cells) {
		return nil, fmt.Errorf("figure %s has %q and %q on different seeds", plot.Name, spec.Line, baseline)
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

// summarise leaves one value for each seed, and returns the places at which that holds.
// Like least, it chooses an extreme by the mean over the seeds.
func summarise(take experiment.Take, byPlace [][]float64, places []string) (bySeed []float64, at []string) {
	switch take {
	case experiment.Min, experiment.Max:
		index := floats.MinIdx(each(byPlace, mean))
		if take == experiment.Max {
			index = floats.MaxIdx(each(byPlace, mean))
		}
		return byPlace[index], places[index : index+1]
	case experiment.Fall:
		return minus(byPlace[0], byPlace[len(byPlace)-1]), nil
	case experiment.Mean:
	}
	return meanOf(byPlace), places
}
