package papers

import (
	"slices"

	"github.com/streamreplay/replay/app/internal/experiment"
	"github.com/streamreplay/replay/internal/render/chart"
	"github.com/streamreplay/replay/reports/columns"
)

func (e Exhibit) mark(spec experiment.Claim, plot experiment.Plot) {
	if marks := marksOf(spec, plot); e.Chart != nil && len(marks.Points) > 0 {
		e.Chart.Marks = append(e.Chart.Marks, marks)
	}
}

// marksOf shows where a claim's line would be if the paper's number held: at our
// baseline plus the stated gain. A bound or a direction has no one place.
func marksOf(spec experiment.Claim, plot experiment.Plot) (marks chart.Marks) {
	low, high, isStated := spec.Paper.Range()
	found, err := read(spec, plot)
	if !isStated || err != nil {
		return marks
	}
	sign, operator := 1.0, " + "
	if plot.Y.Better == columns.Lower {
		sign, operator = -1, " − "
	}
	marks.Name = "Paper: " + rangeText(low, high)
	if baseline, isGain := plot.Line(found.baseline); isGain {
		marks.Name, marks.Like = "Paper: "+baseline.Name+operator+rangeText(low, high), seriesOf(baseline, plot).Name
	}
	if spec.As == experiment.Percent {
		marks.Name += "%"
	}
	_, scale := plot.Y.Axis()
	xs := positions(plot)
	for _, place := range found.places {
		cells, _ := cellsAt(plot, found.baseline, place) // none for a level
		level := func(stated float64) float64 {
			if spec.As != experiment.Value {
				stated /= 100
			}
			if len(cells) == 0 {
				return scale * stated
			}
			base := plot.Y.Mean(cells)
			if spec.As == experiment.Percent {
				stated *= base
			}
			return scale * (base + float64(sign*stated))
		}
		marks.Points = append(marks.Points, spanning(xs[slices.Index(plot.Places, place)], level(low), level(high)))
	}
	return marks
}

func spanning(x, oneEnd, otherEnd float64) chart.Point {
	return chart.Point{X: x, Y: (oneEnd + otherEnd) / 2, Low: min(oneEnd, otherEnd), High: max(oneEnd, otherEnd)}
}

func rangeText(low, high float64) string {
	if low == high {
		return formatNumber(low)
	}
	return formatNumber(low) + "–" + formatNumber(high)
}
