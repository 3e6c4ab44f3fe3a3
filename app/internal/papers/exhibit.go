package papers

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/streamreplay/replay/app/internal/experiment"
	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/render/chart"
	"github.com/streamreplay/replay/internal/render/markdown"
	"github.com/streamreplay/replay/reports/columns"
)

// exhibitOf draws a plot, and tabulates its numbers.
func exhibitOf(plot experiment.Plot) Exhibit {
	xLabel := plot.X
	if xLabel == "cache-size" {
		xLabel = "cache size"
	}
	yLabel, scale := plot.Y.Axis()
	exhibit := Exhibit{Name: "Figure " + plot.Name, Title: cmp.Or(plot.Title, plot.Y.Label+" by "+xLabel)}
	if exhibit.isOfGivenTrace = plot.Trace != ""; exhibit.isOfGivenTrace {
		exhibit.Title += ", on " + plot.Trace
		exhibit.Text = []string{"A policy on whole files fetches more than is played, and scores a hit after each seek on what the same " +
			"viewing has just fetched. So hits flatter it, and the origin's bytes are the bill."}
	}
	xs := positions(plot)
	figure := chart.Figure{
		Title: exhibit.Name + ": " + exhibit.Title, XLabel: cmp.Or(plot.XLabel, strings.ToUpper(xLabel[:1])+xLabel[1:]), YLabel: yLabel,
		NameAll: true, LowerIsBetter: plot.Y.Better == columns.Lower, LogX: len(xs) > 0 && slices.Min(xs) > 0 && slices.Max(xs) > 25*slices.Min(xs),
	}
	table := markdown.Table{Header: append([]string{yLabel}, plot.Places...)}
	for i, place := range plot.Places {
		figure.XTicks = append(figure.XTicks, chart.Tick{At: xs[i], Label: place})
	}
	for _, line := range plot.Lines {
		series := seriesOf(line, plot)
		row := []string{series.Name}
		for i, place := range plot.Places {
			var values []float64
			for _, cell := range line.Cells[place] {
				values = append(values, scale*plot.Y.Value(&cell))
			}
			estimate := numeric.EstimateOf(values)
			if row = append(row, spreadText(estimate)); !math.IsNaN(estimate.Mean) {
				series.Points = append(series.Points, chart.Point{X: xs[i], Y: estimate.Mean, Low: estimate.Low, High: estimate.High})
				exhibit.Chart = &figure
			}
		}
		figure.Series = append(figure.Series, series)
		table.Add(row...)
	}
	table.Rows = append(table.Rows, addedGains(plot, scale)...)
	exhibit.Table = table
	for _, metric := range plot.Beside {
		other := plot
		other.Y, other.Beside = metric, nil
		exhibit.Beside = append(exhibit.Beside, exhibitOf(other).Table)
	}
	return exhibit
}

// addedGains holds each added policy against the figure's first, seed by seed.
func addedGains(plot experiment.Plot, scale float64) (rows [][]string) {
	for i, line := range plot.Lines {
		first := plot.Lines[0]
		if !line.Added || i == 0 || plot.Y.Better == columns.Neither {
			continue
		}
		row := []string{"Gain of " + line.Name + " over " + first.Name}
		for _, place := range plot.Places {
			bySeed, _ := gains(experiment.Claim{Line: line.Name, As: experiment.Value}, plot, first.Name, place) // a gap shows as "-"
			floats.Scale(scale, bySeed)
			row = append(row, spreadText(numeric.EstimateOf(bySeed)))
		}
		rows = append(rows, row)
	}
	return rows
}

// seriesOf draws the first line black, as the one that the figure is about.
func seriesOf(line experiment.Line, plot experiment.Plot) chart.Series {
	series := chart.Series{Name: line.Name}
	for _, place := range plot.Places {
		if cells := line.Cells[place]; len(cells) > 0 && cells[0].Offline {
			series.Name, series.Role = line.Name+" (offline)", chart.Offline
		}
	}
	others := slices.DeleteFunc(slices.Clone(plot.Lines), func(l experiment.Line) bool { return l.Added })
	switch {
	case line.Added && len(plot.Lines)-len(others) <= chart.MostFeatured:
		series.Role = chart.Featured
	case line.Subject:
		series.Role = chart.Subject
	case series.Role == chart.Ordinary && line.Name == plot.Lines[0].Name:
		series.Role = chart.Baseline
	}
	return series
}

// quantities are the ways to read the labels of an axis as numbers.
var quantities = []func(string) (float64, error){
	func(text string) (float64, error) { return strconv.ParseFloat(text, 64) },
	quantity(units.ParsePercent, units.Percent.Share),
	quantity(units.ParseDuration, toFloat), quantity(units.ParseBytes, toFloat), quantity(units.ParseRate, toFloat),
}

func toFloat[T ~int64](value T) float64 { return float64(value) }

func quantity[T any](parse func(string) (T, error), convert func(T) float64) func(string) (float64, error) {
	return func(text string) (float64, error) {
		value, err := parse(text)
		if err != nil {
			return 0, err
		}
		return convert(value), nil
	}
}

// positions puts places that are all one kind of quantity at their values, and others at equal steps.
func positions(plot experiment.Plot) []float64 {
	xs := make([]float64, len(plot.Places))
	for _, parse := range quantities {
		fits := true
		for i, place := range plot.Places {
			var err error
			xs[i], err = parse(place)
			fits = fits && err == nil && !math.IsNaN(xs[i]) && !math.IsInf(xs[i], 0)
		}
		if fits {
			return xs
		}
	}
	for i, place := range plot.Places {
		xs[i] = float64(i + 1)
		for _, line := range plot.Lines {
			if cells := line.Cells[place]; plot.X == "cache-size" && len(cells) > 0 {
				xs[i] = float64(cells[0].CacheBytes)
			}
		}
	}
	return xs
}

// spreadText writes a mean and half of its interval for people, like "41.2 ± 0.8".
func spreadText(estimate numeric.Estimate) string {
	if math.IsNaN(estimate.Mean) || math.IsInf(estimate.Mean, 0) {
		return "-"
	}
	decimals := 1
	switch size := max(math.Abs(estimate.Low), math.Abs(estimate.High)); {
	case size >= 1000 || size < 1e-9:
		decimals = 0
	case size < 0.1:
		decimals = 4
	case size < 1:
		decimals = 3
	case size < 10:
		decimals = 2
	}
	text := strconv.FormatFloat(estimate.Mean, 'f', decimals, 64)
	if estimate.High > estimate.Low {
		text += " ± " + strconv.FormatFloat(estimate.High-estimate.Mean, 'f', decimals, 64)
	}
	return text
}
