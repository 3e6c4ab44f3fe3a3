package compare

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/reports/columns"
)

// Verdict says what a difference amounts to.
type Verdict string

// The verdicts.
const (
	Worse     Verdict = "regression"
	Tolerated Verdict = "tolerated"
	Better    Verdict = "improvement"
	// Changed is for a metric with no worse direction, or one that did not apply before.
	Changed Verdict = "changed"
	Steady  Verdict = "steady"
)

var gravestFirst = []Verdict{Worse, Tolerated, Better, Changed}

// Change is a simulated metric that differs in one cell.
type Change struct {
	Pair
	Metric  columns.Column
	Verdict Verdict
	// Share is the difference over the old value: infinite from 0, and NaN if either value is null.
	Share float64
}

// Changes lists the simulated metrics that differ at all, but for the ignored ones.
func (p Pair) Changes(tolerance float64, ignored []string) (changes []Change) {
	for _, metric := range columns.All {
		if !metric.IsNumber() || metric.Noisy || slices.Contains(ignored, metric.Name) {
			continue
		}
		before, after := metric.Value(p.Old), metric.Value(p.New)
		difference := after - before
		isExact := metric.Count != nil && !math.IsNaN(difference)
		if isExact { // a float would lose the last bytes of a petabyte count
			difference = float64(*metric.Count(p.New) - *metric.Count(p.Old))
		}
		if cmp.Compare(before, after) == 0 && (!isExact || difference == 0) {
			continue
		}
		change := Change{p, metric, Worse, difference / math.Abs(before)}
		switch {
		case metric.Better == columns.Neither || math.IsNaN(before):
			change.Verdict = Changed
		case difference*float64(metric.Better) > 0:
			change.Verdict = Better
		case change.within(tolerance):
			change.Verdict = Tolerated
		}
		changes = append(changes, change)
	}
	return changes
}

func (c Change) within(tolerance float64) bool {
	const rounding = 1 + 1e-12 // so that 0.50 to 0.45 is within 10%
	return math.Abs(c.Share) <= tolerance*rounding
}

// Size is the magnitude of Share, and infinite where that is NaN.
func (c Change) Size() float64 {
	if math.IsNaN(c.Share) {
		return math.Inf(1)
	}
	return math.Abs(c.Share)
}

// sortChanges puts regressions first, and the largest of each kind first.
func sortChanges(changes []Change) {
	slices.SortStableFunc(changes, func(a, b Change) int {
		return cmp.Or(slices.Index(gravestFirst, a.Verdict)-slices.Index(gravestFirst, b.Verdict), cmp.Compare(b.Size(), a.Size()))
	})
}

// countCells returns the number of cells that have some of the changes.
func countCells(changes []Change) int {
	cells := map[*harness.Result]bool{}
	for _, change := range changes {
		cells[change.New] = true
	}
	return len(cells)
}

// Values writes the old and the new value, in full if they would otherwise look the same.
func (c Change) Values() (before, after string) {
	if before, after = c.Metric.Format(c.Metric.Value(c.Old)), c.Metric.Format(c.Metric.Value(c.New)); before != after {
		return before, after
	}
	if count := c.Metric.Count; count != nil {
		return units.FormatCount(*count(c.Old)), units.FormatCount(*count(c.New))
	}
	for digits := 6; before == after && digits <= 17; digits++ {
		before, after = strconv.FormatFloat(c.Metric.Value(c.Old), 'g', digits, 64), strconv.FormatFloat(c.Metric.Value(c.New), 'g', digits, 64)
	}
	return before, after
}

// formatShare writes a relative change, never as zero unless it is.
func formatShare(share float64) string {
	switch {
	case math.IsNaN(share):
		return "-"
	case math.IsInf(share, 0):
		return "+∞%"
	case share != 0 && math.Abs(share) < 1e-4:
		return fmt.Sprintf("%+.1g%%", 100*share)
	}
	return fmt.Sprintf("%+.2f%%", 100*share)
}
