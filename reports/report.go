package reports

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/render/chart"
	"github.com/streamreplay/replay/internal/render/markdown"
	"github.com/streamreplay/replay/reports/columns"
	"github.com/streamreplay/replay/reports/internal/ranking"
)

// report returns the markdown, and adds its figures to files unless that is nil.
func (t *Table) report(files map[string][]byte) []byte {
	var document markdown.Document
	document.Heading(1, "Replay report")
	studies := studiesOf(t.results)
	if len(studies) == 0 {
		document.Paragraph("No cells.")
	}
	for _, s := range studies {
		document.Heading(2, s.Title)
		s.addAnswer(&document)
	}
	for i, s := range studies {
		document.Heading(2, "In detail: "+s.Title)
		document.Paragraph("%s.", s.demand())
		if settings := describeSettings(s.Results[0].Settings); settings != "" {
			document.Paragraph("%s", settings)
		}
		if notes := s.notes(); len(notes) > 0 {
			document.List(notes)
		}
		gallery := gallery{document: &document, files: files}
		if len(studies) > 1 {
			gallery.prefix = fmt.Sprintf("%d-%s-", i+1, markdown.Slug(s.Title))
		}
		s.addFigures(gallery)
		s.addTimelines(gallery)
		document.Table(s.cellTable())
	}
	if len(studies) > 0 {
		document.Paragraph("The best policy is the one that takes the fewest bytes from the origin for each byte that it delivers. " +
			"One that prefetches can have the higher byte-hit ratio and still cost more.")
	}
	if slices.ContainsFunc(t.results, func(r harness.Result) bool { return r.Offline }) {
		document.Paragraph("Offline policies see the future, so no real cache can run them. They are there for scale: " +
			"Gap is the share of the way from LRU's origin bytes to the best offline policy's that a policy goes.")
	}
	if slices.ContainsFunc(t.results, func(r harness.Result) bool { return !math.IsNaN(r.ByteHitBound) && !ranking.IsModelled(&r) }) {
		document.Paragraph("The upper bound binds every policy that stores only the segments that it misses, and stores them whole. " +
			"Prefetching, layouts and thinning can pass it.")
	}
	return document.Bytes()
}

// gallery puts figures in a report.
type gallery struct {
	document *markdown.Document
	files    map[string][]byte
	prefix   string
}

func (g gallery) add(name string, figure chart.Figure) {
	// Every report has the byte-hit curves, so that a script can count on one figure.
	if !isFlat(figure) || name == byteHitRatio.Name {
		g.draw(name, figure.Title, figure.SVG)
	}
}

func (g gallery) draw(name, title string, svg func() []byte) {
	if g.files == nil {
		return
	}
	path := "figures/" + g.prefix + markdown.Slug(name) + ".svg"
	g.files[path] = svg()
	g.document.Image(title, path)
}

// isFlat reports whether a figure would show just one value, or none.
func isFlat(figure chart.Figure) bool {
	low, high := math.Inf(1), math.Inf(-1)
	for _, series := range figure.Series {
		for _, point := range series.Points {
			if !math.IsNaN(point.Y) {
				low, high = min(low, point.Y), max(high, point.Y)
			}
		}
	}
	return high-low <= 1e-9*math.Abs(low)
}

func (s study) addFigures(g gallery) {
	if len(s.explained()) > 0 {
		g.draw("reasons", reasonsTitle, s.reasonsFigure().SVG)
	}
	for _, metric := range s.metrics() {
		// Transfer cost draws the same curves as origin bytes.
		if metric.Name != "origin_bytes" {
			g.add(metric.Name, s.curves(metric))
		}
	}
}

func roleOf(e ranking.Entry) chart.Role {
	switch {
	case e[0].Offline:
		return chart.Offline
	case e[0].Policy == ranking.Baseline:
		return chart.Baseline
	}
	return chart.Ordinary
}

// curves draws a metric against cache size, with a line for each policy.
func (s study) curves(metric columns.Column) chart.Figure {
	label, scale := metric.Axis()
	figure := chart.Figure{
		Title: metric.Label + " by cache size", XLabel: "Cache size", YLabel: label,
		LogX: true, LowerIsBetter: metric.Better == columns.Lower,
	}
	lineOf := map[string]int{}
	for _, policy := range s.Policies() {
		lineOf[policy[0].Policy] = len(figure.Series)
		figure.Series = append(figure.Series, chart.Series{Name: policy.Name(), Role: roleOf(policy)})
	}
	for _, ranked := range s.Sizes {
		x := float64(ranked.Bytes())
		figure.XTicks = append(figure.XTicks, chart.Tick{At: x, Label: strings.Split(ranked.Label(), " (")[0]})
		for _, e := range ranked {
			if !e.Sound() {
				continue
			}
			estimate := e.Estimate(func(r *harness.Result) float64 { return scale * metric.Value(r) })
			line := &figure.Series[lineOf[e[0].Policy]]
			line.Points = append(line.Points, chart.Point{X: x, Y: estimate.Mean, Low: estimate.Low, High: estimate.High})
		}
	}
	for _, reference := range []struct {
		name, column string
		role         chart.Role
		applies      bool
	}{
		{"infinite cache", "infinite_" + metric.Name, chart.Bound, true},
		{"upper bound", metric.Name + "_bound", chart.Bound, !s.HasModels()},
		{"real cache, as logged", "logged_" + metric.Name, chart.Featured, s.isUncut()},
	} {
		if column, found := columns.Find(reference.column); found && reference.applies {
			line := chart.Series{Name: reference.name, Role: reference.role}
			for _, ranked := range s.Sizes {
				line.Points = append(line.Points, chart.Point{X: float64(ranked.Bytes()), Y: scale * column.Mean(ranked[0])})
			}
			figure.Series = append(figure.Series, line)
		}
	}
	return figure
}
