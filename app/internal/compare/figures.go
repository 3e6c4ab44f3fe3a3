package compare

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/files"
	"github.com/streamreplay/replay/internal/render/chart"
	"github.com/streamreplay/replay/internal/render/markdown"
	"github.com/streamreplay/replay/reports/columns"
)

const (
	mostLines       = 8
	mostEventLabels = 25
)

// drawnAsRatios are counts whose ratios draw the same curves.
var drawnAsRatios = []string{"hits", "bytes_hit", "delayed_starts"}

func (h *history) addFigures(document *markdown.Document, files files.Set) {
	document.Heading(2, "Figures")
	document.Paragraph("Dashed lines mark shifts: any change in a simulated metric, or a significant one in replay time. " +
		"Where there are many cells, a figure shows those that shifted most, from as many policies as it can.")
	for _, metric := range columns.All {
		if metric.Better == columns.Neither || slices.Contains(drawnAsRatios, metric.Name) {
			continue
		}
		if figure := h.figure(metric); len(figure.Series) > 0 {
			path := "figures/trend-" + markdown.Slug(metric.Name) + ".svg"
			files[path] = figure.SVG()
			document.Image(figure.Title, path)
		}
	}
}

// shifts returns how far a metric moved in each cell where it did.
func (s step) shifts(metric columns.Column) map[*harness.Result]float64 {
	sizes := map[*harness.Result]float64{}
	for _, change := range s.changes {
		if change.Metric.Name == metric.Name {
			sizes[change.New] = change.Size()
		}
	}
	if metric.Noisy {
		for _, timing := range s.speedShifts() {
			for _, pair := range timing.Pairs {
				sizes[pair.New] = max(sizes[pair.New], math.Abs(timing.Share))
			}
		}
	}
	return sizes
}

func (h *history) figure(metric columns.Column) chart.Figure {
	label, scale := metric.Axis()
	figure := chart.Figure{XLabel: "Run", YLabel: label, LowerIsBetter: metric.Better == columns.Lower}
	layout := time.DateOnly
	if h.steps[0].date(layout) == h.steps[len(h.steps)-1].date(layout) {
		figure.XLabel, layout = "Runs of "+h.steps[0].date(layout)+" (UTC)", time.TimeOnly
	}
	moved := map[*harness.Result]float64{}
	lastLabelled := math.Inf(-1)
	for i, s := range h.steps {
		at, shifts := float64(i+1), s.shifts(metric)
		figure.XTicks = append(figure.XTicks, chart.Tick{At: at, Label: s.date(layout)})
		for cell, size := range shifts {
			moved[cell] = size
		}
		if len(shifts) > 0 {
			event := chart.Tick{At: at}
			if at-lastLabelled >= float64(len(h.steps))/mostEventLabels {
				event.Label, lastLabelled = fmt.Sprintf("run %d, %s: %s", i+1, s.build(), cellCount(len(shifts))), at
			}
			figure.Events = append(figure.Events, event)
		}
	}
	lines := slices.DeleteFunc(slices.Clone(h.lines), func(l line) bool {
		return !slices.ContainsFunc(l, func(r *harness.Result) bool { return r != nil && !math.IsNaN(metric.Value(r)) })
	})
	shown := choose(lines, moved)
	for _, l := range shown {
		series := chart.Series{Name: h.name(l.latest())}
		for i, result := range l {
			if result != nil {
				series.Points = append(series.Points, chart.Point{X: float64(i + 1), Y: scale * metric.Value(result)})
			}
		}
		figure.Series = append(figure.Series, series)
	}
	title := []string{metric.Label + " by run"}
	if len(shown) < len(lines) {
		title = append(title, fmt.Sprintf("%d of %s", len(shown), cellCount(len(lines))))
	}
	if len(figure.Events) == 0 {
		title = append(title, "no shift")
	}
	figure.Title = strings.Join(title, ", ")
	return figure
}

// choose returns all of a few lines. Of many it returns those that moved, if
// any did, taking each policy's largest before any policy's second.
func choose(lines []line, moved map[*harness.Result]float64) []line {
	if len(lines) <= mostLines {
		return lines
	}
	type candidate struct {
		line line
		size float64
		turn int
	}
	candidates := make([]candidate, len(lines))
	for i, l := range lines {
		candidates[i].line = l
		for _, result := range l {
			candidates[i].size += moved[result]
		}
	}
	if len(moved) > 0 {
		candidates = slices.DeleteFunc(candidates, func(c candidate) bool { return c.size == 0 })
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.size, a.size) })
	turns := map[string]int{}
	for i, c := range candidates {
		policy := c.line.latest().Policy
		candidates[i].turn = turns[policy]
		turns[policy]++
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return a.turn - b.turn })
	var chosen []line
	for _, c := range candidates[:min(len(candidates), mostLines)] {
		chosen = append(chosen, c.line)
	}
	return chosen
}
