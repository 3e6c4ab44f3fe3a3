package reports

import (
	"fmt"

	"github.com/streamreplay/replay/internal/render/chart"
	"github.com/streamreplay/replay/reports/columns"
	"github.com/streamreplay/replay/reports/internal/ranking"
)

// addTimelines draws what happens over time, at the middle cache size and the first seed.
func (s study) addTimelines(g gallery) {
	ranked := s.Sizes[len(s.Sizes)/2]
	if len(ranked[0][0].Windows) > 0 {
		for _, metric := range s.metrics() {
			if metric.Unit == columns.Share || metric.Name == "spectrum" {
				g.add(metric.Name+" over time", overTime(ranked, metric))
			}
		}
	}
	best, lru := ranked.Best(), ranked.Baseline()
	if best == nil {
		best = ranked[0]
	}
	if len(best[0].Viewing) > 0 {
		g.add("layers", layersOverTime(best, ranked))
	}
	if lru != nil && len(lru[0].Viewing) > 0 && lru.Name() != best.Name() {
		g.add("layers "+ranking.Baseline, layersOverTime(lru, ranked))
	}
}

// timeUnit returns a unit that suits a span.
func timeUnit(span float64) (name string, seconds float64) {
	switch {
	case span > 4*86400:
		return "Days", 86400
	case span > 3*3600:
		return "Hours", 3600
	case span > 3*60:
		return "Minutes", 60
	}
	return "Seconds", 1
}

func overTime(r ranking.Ranking, metric columns.Column) chart.Figure {
	windows := r[0][0].Windows
	unit, seconds := timeUnit(windows[len(windows)-1].WindowStart)
	label, scale := metric.Axis()
	figure := chart.Figure{
		Title: metric.Label + " over time, with " + r.Label(), XLabel: unit + " since the first request", YLabel: label,
		LowerIsBetter: metric.Better == columns.Lower,
	}
	for _, e := range r {
		if !e.Sound() {
			continue
		}
		series := chart.Series{Name: e.Name(), Role: roleOf(e)}
		for i, window := range e[0].Windows {
			series.Points = append(series.Points, chart.Point{X: window.WindowStart / seconds, Y: scale * metric.Value(&e[0].Windows[i])})
		}
		figure.Series = append(figure.Series, series)
	}
	return figure
}

func layersOverTime(e ranking.Entry, among ranking.Ranking) chart.Figure {
	steps := e[0].Viewing
	unit, seconds := timeUnit(steps[len(steps)-1].Second)
	cached, delivered := chart.Series{Name: "cached", Role: chart.Featured, Steps: true}, chart.Series{Name: "delivered", Role: chart.Baseline, Steps: true}
	for _, step := range steps {
		cached.Points = append(cached.Points, chart.Point{X: step.Second / seconds, Y: float64(step.Cached)})
		delivered.Points = append(delivered.Points, chart.Point{X: step.Second / seconds, Y: float64(step.Delivered)})
	}
	return chart.Figure{
		Title:  fmt.Sprintf("Layers of one viewing under %s, with %s", e.Name(), among.Label()),
		XLabel: unit + " into the viewing", YLabel: "Layers", Series: []chart.Series{cached, delivered},
	}
}
