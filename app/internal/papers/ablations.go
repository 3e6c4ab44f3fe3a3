package papers

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/streamreplay/replay/app/internal/experiment"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/internal/render/markdown"
	"github.com/streamreplay/replay/reports/columns"
)

// Worth is what one part of a method adds to one measure, on one figure's workload.
type Worth struct {
	Part, Figure, Measure string
	// At names the places on the figure, or is empty for all.
	At            string
	With, Without float64
	// Gain is positive when the part helps.
	Gain numeric.Estimate
}

// worthOf takes a value for each seed.
func worthOf(part, figure, measure string, better columns.Direction, with, without []float64) Worth {
	gain := minus(with, without)
	if better == columns.Lower {
		gain = minus(without, with)
	}
	return Worth{Part: part, Figure: figure, Measure: measure, With: mean(with), Without: mean(without), Gain: numeric.EstimateOf(gain)}
}

// weigh holds a figure's line against the same without a part, on average over the places.
func weigh(a experiment.Ablated, whole experiment.Plot, results experiment.Results) (worths []Worth, err error) {
	places, ablated := a.At, a.Case.Plot(whole.Figure, results)
	if len(places) == 0 {
		places = whole.Places
	}
	var cells [2][][]harness.Result // with and without, by place
	for i, plot := range []experiment.Plot{whole, ablated} {
		for _, place := range places {
			found, lack := cellsAt(plot, a.Line, place)
			if cells[i] = append(cells[i], found); lack != nil {
				err = lack
			}
		}
	}
	if len(places) == 0 {
		err = fmt.Errorf("figure %s is empty", whole.Name)
	}
	for _, metric := range a.Metrics {
		label, scale := metric.Axis()
		bySeed := func(byPlace [][]harness.Result) []float64 {
			if err != nil {
				return unmeasured
			}
			return meanOf(each(byPlace, func(cells []harness.Result) []float64 {
				return each(cells, func(cell harness.Result) float64 { return scale * metric.Value(&cell) })
			}))
		}
		worth := worthOf(a.Part, a.Figure, label, metric.Better, bySeed(cells[0]), bySeed(cells[1]))
		worth.At = strings.Join(a.At, ", ")
		worths = append(worths, worth)
	}
	return worths, err
}

func (w Worth) effect() string {
	switch {
	case math.IsNaN(w.Gain.Mean):
		return "not measured"
	case w.Gain.Low > 0:
		return "helps"
	case w.Gain.High < 0:
		return "harms"
	}
	return "none shown"
}

func (o *Outcome) worthTable() markdown.Table {
	table := markdown.Table{Header: []string{"Part", "Figure", "Measure", "With", "Without", "Worth", "Effect"}}
	for _, w := range o.Worths {
		table.Add(w.Part, strings.TrimSuffix(w.Figure+" at "+w.At, " at "), w.Measure, spread([]float64{w.With}), spread([]float64{w.Without}), spreadText(w.Gain), w.effect())
	}
	return table
}

func (o *Outcome) addAblations(document *markdown.Document) {
	if len(o.Worths) == 0 {
		return
	}
	document.Heading(2, "Ablations: what each part is worth")
	document.Paragraph("Each row switches off one part, on the workload of a figure and on average over its points. " +
		"The worth is in the measure's own unit, and is positive when the part helps. Parts overlap, so worths do not add up.")
	document.Table(o.worthTable())
}

func (o *Outcome) ablationsCSV() []byte {
	records := [][]string{{"part", "figure", "at", "measure", "with", "without", "worth", "low", "high"}}
	for _, w := range o.Worths {
		records = append(records, slices.Concat(
			each([]string{w.Part, w.Figure, w.At, w.Measure}, text.Cell),
			each([]float64{w.With, w.Without, w.Gain.Mean, w.Gain.Low, w.Gain.High}, experiment.Cell)))
	}
	return experiment.CSV(records)
}
