package papers

import (
	"fmt"
	"slices"

	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/internal/render/chart"
	"github.com/streamreplay/replay/internal/render/markdown"
)

func spread(bySeed []float64) string { return spreadText(numeric.EstimateOf(bySeed)) }

func layersOverTime(name, title string, series ...chart.Series) Exhibit {
	return drawn(name, title, chart.Figure{XLabel: "Slot", YLabel: "Layers", Series: series})
}

// shape draws one video, with its spectrum in the legend.
func shape(name string, role chart.Role, v video) chart.Series {
	return stepsOf(fmt.Sprintf("%s, spectrum %.1f", name, spectrum(v)), role, v)
}

// addExample adds figure 3.
func (p *polishing) addExample(found *Findings, cached videos) {
	polished, dropped := cached.after(optimal(exampleUtility, examplePenalty)), cached.after(heuristic(1))
	// Heu(1) shows only on a video that reaches the top layer.
	shown := max(0, slices.IndexFunc(cached[0], func(v video) bool { return slices.Contains(v, zinkLayers) }))
	original := shape("Cached", chart.Bound, cached[0][shown])
	exhibit := layersOverTime("Figure 3c", "The video polished at u = 1, p = 8", original, shape("Optimal", chart.Subject, polished[0][shown]))
	exhibit.Text = []string{"These pictures are of the first example that reaches the top layer."}
	exhibit.Table.Header = []string{"Mean of all examples", "Cached", "Heu(1)", "Optimal"}
	exhibit.Table.Add("Spectrum", spread(cached.mean(spectrum)), spread(dropped.mean(spectrum)), spread(polished.mean(spectrum)))
	exhibit.Table.Add("The paper's one example", "193", "-", "28")
	exhibit.Table.Add("Segments", spread(cached.mean(segments)), spread(dropped.mean(segments)), spread(polished.mean(segments)))
	found.Exhibits = append(found.Exhibits,
		layersOverTime("Figure 3a", "One video as cached", shape("Cached", chart.Baseline, cached[0][shown])),
		layersOverTime("Figure 3b", "The video under Heu(1)", original, shape("Heu(1)", chart.Subject, dropped[0][shown])),
		exhibit)

	before, after := cached.mean(spectrum), polished.mean(spectrum)
	found.Claims = append(found.Claims,
		finding("3", "Spectrum as cached", "193", before),
		headline("Polished spectrum", finding("3", "Spectrum after polishing", "28", after)),
		finding("3", "Optimal has a lower spectrum than Heu(1)", "above 0", minus(dropped.mean(spectrum), after)),
		finding("3", "Optimal frees more segments than Heu(1)", "above 0", minus(dropped.mean(segments), polished.mean(segments))),
	)
	if p.repeats {
		found.Claims = append(found.Claims,
			headline("Figure 3's fall, %", finding("3", "Fall in the spectrum, from 193 to 28 (per cent)", "85.5", percentOf(minus(before, after), before))))
	}
}

// addTwoRegionExample adds figure 11 and table 1.
func (p *polishing) addTwoRegionExample(found *Findings, cached videos) {
	polished, dropped := cached.after(optimal(exampleUtility, examplePenalty)), cached.after(heuristic(2))
	original := shape("Cached", chart.Bound, cached[0][0])
	first := func(v video) float64 { return spectrum(v[:(len(v)+1)/2]) }
	second := func(v video) float64 { return spectrum(v[(len(v)+1)/2:]) }
	table := markdown.Table{Header: []string{"Spectrum", "Region 1", "Paper", "Region 2", "Paper"}}
	table.Add("Cached", spread(cached.mean(first)), "-", spread(cached.mean(second)), "-")
	for _, row := range []struct {
		name          string
		videos        videos
		first, second string
	}{{"Heu(2)", dropped, "6", "86.81"}, {"Optimal", polished, "6", "1.2"}} {
		table.Add(row.name, spread(row.videos.mean(first)), row.first, spread(row.videos.mean(second)), row.second)
		found.Claims = append(found.Claims,
			finding("Table 1", row.name+": spectrum of region 1", row.first, row.videos.mean(first)),
			finding("Table 1", row.name+": spectrum of region 2", row.second, row.videos.mean(second)))
	}
	if p.repeats {
		found.Claims = append(found.Claims,
			finding("11", "In region 2, optimal has a lower spectrum than Heu(2)", "85.61", minus(dropped.mean(second), polished.mean(second))))
	}
	found.Exhibits = append(found.Exhibits,
		layersOverTime("Figure 11a", "A video with two quality regions", shape("Cached", chart.Baseline, cached[0][0])),
		layersOverTime("Figure 11b", "Two quality regions under Heu(2)", original, shape("Heu(2)", chart.Subject, dropped[0][0])),
		layersOverTime("Figure 11c", "Two quality regions, polished at u = 1, p = 8", original, shape("Optimal", chart.Subject, polished[0][0])),
		Exhibit{Name: "Table 1", Title: "Spectrum by region, over all examples", Table: table})
}
