package sizing

import (
	"slices"

	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/render/chart"
	"github.com/streamreplay/replay/reports/columns"
)

func (s *Study) figuresToDraw() (figures []chart.Figure) {
	if target := s.Goal.Target; target != nil {
		label, scale := target.Metric.Axis()
		figure := s.figure(label, func(p Point) float64 { return p.Value * scale })
		figure.LowerIsBetter = target.Metric.Better == columns.Lower
		line := chart.Series{Name: "target", Role: chart.Bound}
		for _, tick := range figure.XTicks {
			line.Points = append(line.Points, chart.Point{X: tick.At, Y: target.Value * scale})
		}
		figure.Series = append(figure.Series, line)
		figures = append(figures, figure)
	}
	if s.Goal.Prices != nil {
		figure := s.figure("Total cost a month", Point.Cost)
		figure.LowerIsBetter = true
		figures = append(figures, figure)
	}
	return figures
}

// isFarTooDear is true of the large caches whose cost would flatten the dip in a figure.
func (s *Study) isFarTooDear(p Point) bool {
	return s.Goal.Prices != nil && !s.Goal.OnlyListed && !slices.ContainsFunc(s.Answers, func(a *Answer) bool { return p.DiskCost <= 1.5*a.Chosen.Cost() })
}

// figure marks the best online policy's answer.
func (s *Study) figure(label string, value func(Point) float64) chart.Figure {
	figure := chart.Figure{Title: s.title(), XLabel: "Cache size", YLabel: label, LogX: true}
	least, most := max(1, s.leastShown()), int64(0)
	for _, a := range s.ranked() {
		series := chart.Series{Name: a.label()}
		if a.Offline {
			series.Role = chart.Offline
		} else if a.Policy == "lru" {
			series.Role = chart.Baseline
		}
		for _, p := range a.Curve {
			// The sizes tried close to an answer would only blot the line.
			if p.CacheBytes >= least && !s.isFarTooDear(p) && (p.CacheBytes == a.Chosen.CacheBytes || slices.Contains(s.Grid, p.CacheBytes)) {
				series.Points, most = append(series.Points, chart.Point{X: float64(p.CacheBytes), Y: value(p)}), max(most, p.CacheBytes)
			}
		}
		if size := a.Chosen.CacheBytes; len(figure.Events) == 0 && a.Status == Found && !a.Offline && size >= least {
			figure.Events = []chart.Tick{{At: float64(size), Label: a.label() + ": " + units.FormatBytes(size)}}
		}
		figure.Series = append(figure.Series, series)
	}
	for _, size := range s.Grid {
		if size >= least && size <= most {
			figure.XTicks = append(figure.XTicks, chart.Tick{At: float64(size), Label: units.FormatBytes(size)})
		}
	}
	return figure
}
