package papers

import (
	"strconv"
	"testing"

	"github.com/streamreplay/replay/app/internal/experiment"
	"github.com/streamreplay/replay/internal/render/chart"
)

func TestOnlyAFewAddedLinesAreFeatured(t *testing.T) {
	for added, want := range map[int]chart.Role{1: chart.Featured, chart.MostFeatured: chart.Featured, chart.MostFeatured + 1: chart.Ordinary} {
		plot := workedPlot("hit_ratio")
		plot.X = "skew"
		for i := range added {
			plot.Lines = append(plot.Lines, experiment.Line{Name: strconv.Itoa(i), Added: true, Cells: plot.Lines[0].Cells})
		}
		if series := exhibitOf(plot).Chart.Series; series[0].Role != chart.Baseline || series[len(series)-1].Role != want {
			t.Errorf("with %d added, the roles are %v and %v", added, series[0].Role, series[len(series)-1].Role)
		}
	}
}
