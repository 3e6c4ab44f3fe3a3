package papers

import (
	"github.com/streamreplay/replay/app/internal/experiment"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/reports/columns"
)

// redraw makes another figure from a plot's cells, of a value that no column holds.
func redraw(plot experiment.Plot, name, title, label string, value func(*harness.Result) float64) Exhibit {
	plot.Name, plot.Title = name, title
	plot.Y = columns.Column{Label: label, Measure: func(r *harness.Result) *float64 { return new(value(r)) }}
	return exhibitOf(plot)
}
