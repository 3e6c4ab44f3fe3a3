package papers

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/streamreplay/replay/app/internal/experiment"
	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/internal/render/chart"
)

func each[From, To any](values []From, convert func(From) To) []To {
	converted := make([]To, len(values))
	for i, value := range values {
		converted[i] = convert(value)
	}
	return converted
}

func mean(values []float64) float64 { return stat.Mean(values, nil) }

// minus takes differences seed by seed.
func minus(a, b []float64) []float64 { return floats.SubTo(make([]float64, len(a)), a, b) }

// percentOf divides seed by seed.
func percentOf(part, whole []float64) []float64 {
	shares := floats.DivTo(make([]float64, len(part)), part, whole)
	floats.Scale(100, shares)
	return shares
}

// meanOf averages several places, seed by seed.
func meanOf(byPlace [][]float64) []float64 {
	means := make([]float64, len(byPlace[0]))
	for _, bySeed := range byPlace {
		floats.Add(means, bySeed)
	}
	return each(means, func(sum float64) float64 { return sum / float64(len(byPlace)) })
}

// least chooses a place by its mean, since each seed's own least would be biased by its noise.
func least(byPlace [][]float64) []float64 {
	if len(byPlace) == 0 {
		return unmeasured
	}
	return byPlace[floats.MinIdx(each(byPlace, mean))]
}

// unmeasured stands for the seeds' values where there are none.
var unmeasured = []float64{math.NaN()}

func finding(figure, text, paper string, bySeed []float64) experiment.Finding {
	return experiment.Finding{Figure: figure, Text: text, Paper: experiment.Says(paper), Measured: numeric.EstimateOf(bySeed)}
}

// headline gives a claim a column in the table of variations.
func headline(short string, claim experiment.Finding) experiment.Finding {
	claim.Short = short
	return claim
}

func drawn(name, title string, figure chart.Figure) Exhibit {
	figure.Title = name + ": " + title
	return Exhibit{Name: name, Title: title, Chart: &figure}
}

// stepsOf draws values that each last one unit, numbered from 1.
func stepsOf[Value uint8 | float64](name string, role chart.Role, values []Value) chart.Series {
	series := chart.Series{Name: name, Role: role, Steps: true}
	for i, value := range values {
		if i == 0 || value != values[i-1] {
			series.Points = append(series.Points, chart.Point{X: float64(i) + 0.5, Y: float64(value)})
		}
	}
	series.Points = append(series.Points, chart.Point{X: float64(len(values)) + 0.5, Y: float64(values[len(values)-1])})
	return series
}
