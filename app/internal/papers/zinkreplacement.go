package papers

import (
	"fmt"
	"slices"

	"github.com/streamreplay/replay/app/internal/experiment"
	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/internal/engine/quality"
	"github.com/streamreplay/replay/internal/render/chart"
	"github.com/streamreplay/replay/internal/render/markdown"
)

// The rows of the paper's table 2.
var (
	paperRemoved    = []string{"18", "14", "18", "26", "26", "25", "32", "31", "32", "31"}
	paperUnpolished = []string{"18.1", "19.3", "19.9", "23.3", "32.2", "26.7", "23.8", "21.3", "23.9", "25.8"}
	paperPolished   = []string{"5.6", "4.3", "5.3", "3.1", "4.0", "5.4", "2.2", "2.0", "2.8", "2.4"}
)

// popularityGroups are table 2's videos of equal weight, with the ends of the paper's figures for them.
var popularityGroups = []struct {
	name              string
	from, to          int
	removed, polished string
}{
	{"The most popular", 0, 3, "14 to 18", "4.3 to 5.6"},
	{"The middle", 3, 6, "25 to 26", "3.1 to 5.4"},
	{"The least popular", 6, 10, "31 to 32", "2.0 to 2.8"},
}

// replace frees space among one seed's videos. It also returns the distance from the dual bound.
func (p *polishing) replace(cached []video) (kept []video, gap float64) {
	library, worths, total := quality.Library{Layers: zinkLayers, Penalty: p.replacementPenalty}, p.replacementUtility.Worths(), 0.0
	for i, v := range cached {
		library.AddVideo(p.weights[i], worths)
		for _, layers := range v {
			library.AddSlot(layers, zinkLayers) // so a segment is one byte
		}
		total += segments(v)
	}
	best := new(quality.Thinner).Thin(&library, int64(total-float64(p.freed*total)), quality.AmpleSteps)
	return each(library.Videos, func(v quality.Video) video { return best.Plan[v.From:v.To] }), best.Gap()
}

func (p *polishing) replaceAll(cached videos) (kept videos, worstGap float64) {
	for _, ofSeed := range cached {
		plan, gap := p.replace(ofSeed)
		kept, worstGap = append(kept, plan), max(worstGap, gap)
	}
	return kept, worstGap
}

// byVideo measures each video, and returns its value for each seed.
func (v videos) byVideo(measure func(video) float64) (values [][]float64) {
	for i := range v[0] {
		values = append(values, each(v, func(ofSeed []video) float64 { return measure(ofSeed[i]) }))
	}
	return values
}

// addReplacement adds table 2 and figure 15.
func (p *polishing) addReplacement(found *Findings, cached videos) {
	kept, worstGap := p.replaceAll(cached)
	had, has := cached.byVideo(segments), kept.byVideo(segments)
	before, after := cached.byVideo(spectrum), kept.byVideo(spectrum)
	var removed [][]float64
	lostWhole := make([]float64, len(cached))
	table := markdown.Table{Header: []string{"Video", "Weight", "Removed, %", "Paper", "Spectrum before", "Paper", "Spectrum after", "Paper"}}
	for i := range had {
		removed = append(removed, percentOf(minus(had[i], has[i]), each(had[i], func(count float64) float64 { return max(count, 1) })))
		for run := range lostWhole {
			if has[i][run] == 0 && had[i][run] > 0 {
				lostWhole[run]++
			}
		}
		table.Add(fmt.Sprint(i+1), formatNumber(p.weights[i]), spread(removed[i]), paperRemoved[i], spread(before[i]), paperUnpolished[i], spread(after[i]), paperPolished[i])
	}
	found.Claims = append(append(found.Claims, p.removalClaims(removed, after)...),
		finding("Table 2", "Mean spectrum before", "18.1 to 32.2", meanOf(before)),
		headline("Videos removed whole", finding("Table 2", "No video is removed whole (videos in a run)", "at most 0", lostWhole)),
		headline("Most popular loses, %", finding("15", "A most popular video's segments removed (per cent)", "20", meanOf(removed[:3]))),
		headline("Least popular loses, %", finding("15", "A least popular video's segments removed (per cent)", "31", meanOf(removed[6:]))),
	)

	proof := "Every replacement was proven optimal."
	if worstGap > 0 {
		proof = fmt.Sprintf("Some replacements were too large to solve exactly. The furthest was %.2g%% from its dual bound.", 100*worstGap)
	}
	example := func(name, which string, i int) Exhibit {
		title := fmt.Sprintf("The %s popular video of the first run, which loses %.0f%%", which, removed[i][0])
		return layersOverTime(name, title, shape("Cached", chart.Bound, cached[0][i]), shape("Kept", chart.Subject, kept[0][i]))
	}
	found.Exhibits = append(found.Exhibits, example("Figure 15a", "most", 0), example("Figure 15b", "least", len(had)-1),
		Exhibit{Name: "Table 2", Title: "What the polishing replacement removes", Text: []string{proof}, Chart: removalChart(removed), Table: table})

	var numbers, seeds []int64
	for i := range had {
		for _, seed := range p.seeds {
			numbers, seeds = append(numbers, int64(i+1)), append(seeds, int64(seed))
		}
	}
	found.Data = append(found.Data, Data{Name: "replacement", Columns: []Column{
		{Name: "video", Counts: numbers}, {Name: "seed", Counts: seeds},
		{Name: "segments_before", Numbers: slices.Concat(had...)}, {Name: "segments_after", Numbers: slices.Concat(has...)},
		{Name: "spectrum_before", Numbers: slices.Concat(before...)}, {Name: "spectrum_after", Numbers: slices.Concat(after...)},
	}})
}

// removalClaims takes each video's share removed and spectrum after, by seed.
func (p *polishing) removalClaims(removed, after [][]float64) (list []experiment.Finding) {
	if !p.repeats {
		for _, g := range popularityGroups {
			list = append(list,
				finding("Table 2", g.name+" group: segments removed (per cent)", g.removed, meanOf(removed[g.from:g.to])),
				finding("Table 2", g.name+" group: spectrum after", g.polished, meanOf(after[g.from:g.to])))
		}
		return list
	}
	for i := range removed {
		list = append(list, finding("Table 2", fmt.Sprintf("Video %d: segments removed (per cent)", i+1), paperRemoved[i], removed[i]))
	}
	popular, middling, unpopular := meanOf(removed[:3]), meanOf(removed[3:6]), meanOf(removed[6:])
	return append(list,
		finding("Table 2", "The middle group loses more than the most popular (points)", "9", minus(middling, popular)),
		finding("Table 2", "The least popular group loses more than the middle one (points)", "5.8", minus(unpopular, middling)),
		finding("Table 2", "Mean spectrum after", "2.0 to 5.6", meanOf(after)))
}

func removalChart(removed [][]float64) *chart.Figure {
	ours, theirs := chart.Series{Name: "Optimal", Role: chart.Subject}, chart.Marks{Name: "Paper"}
	for i, bySeed := range removed {
		number, estimate := float64(i+1), numeric.EstimateOf(bySeed)
		stated, _, _ := experiment.Says(paperRemoved[i]).Range()
		ours.Points = append(ours.Points, chart.Point{X: number, Y: estimate.Mean, Low: estimate.Low, High: estimate.High})
		theirs.Points = append(theirs.Points, chart.Point{X: number, Y: stated})
	}
	return &chart.Figure{
		Title: "Table 2: segments removed", XLabel: "Video, from the most popular", YLabel: "Removed (%)",
		Series: []chart.Series{ours}, Marks: []chart.Marks{theirs},
	}
}
