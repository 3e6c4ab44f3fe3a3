package reports

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/render/markdown"
	"github.com/streamreplay/replay/reports/columns"
)

const baseline = "lru"

var byteHitRatio = columns.Named("byte_hit_ratio")[0]

// study is the cells that differ only in policy, cache size and seed, and so
// belong in one table and on one pair of axes.
type study struct {
	results []harness.Result
	sizes   []ranking // ascending
}

// ranking is the policies at one cache size, by falling byte-hit ratio.
type ranking []entry

// entry is one cell, or several that differ only in seed.
type entry []harness.Result

// groupBy keeps groups in the order that they first appear.
func groupBy[Key comparable](results []harness.Result, keyOf func(*harness.Result) Key) (groups [][]harness.Result) {
	indices := map[Key]int{}
	for i := range results {
		key := keyOf(&results[i])
		if _, seen := indices[key]; !seen {
			indices[key], groups = len(groups), append(groups, nil)
		}
		groups[indices[key]] = append(groups[indices[key]], results[i])
	}
	return groups
}

func studiesOf(results []harness.Result) (studies []study) {
	for _, group := range groupBy(results, func(r *harness.Result) [4]string { return [4]string{r.Trace, r.Segment, r.Playout, r.Bandwidth} }) {
		s := study{results: group}
		for _, atSize := range groupBy(group, func(r *harness.Result) string { return r.CacheSize }) {
			var ranked ranking
			for _, seeds := range groupBy(atSize, func(r *harness.Result) string { return r.Policy }) {
				ranked = append(ranked, seeds)
			}
			slices.SortStableFunc(ranked, func(a, b entry) int { return cmp.Compare(b.byteHits(), a.byteHits()) })
			s.sizes = append(s.sizes, ranked)
		}
		slices.SortStableFunc(s.sizes, func(a, b ranking) int { return cmp.Compare(a.bytes(), b.bytes()) })
		studies = append(studies, s)
	}
	return studies
}

func (e entry) byteHits() float64 {
	if len(e) == 0 {
		return math.NaN()
	}
	return byteHitRatio.Mean(e)
}

func (e entry) name() string {
	switch {
	case len(e) == 0:
		return "-"
	case e[0].Offline:
		return e[0].Policy + " (offline)"
	}
	return e[0].Policy
}

func (r ranking) bytes() int64 { return r[0][0].CacheBytes }

func (r ranking) label() string {
	if typed := r[0][0].CacheSize; strings.HasSuffix(typed, "%") {
		return fmt.Sprintf("%s (%s)", units.FormatBytes(r.bytes()), typed)
	}
	return units.FormatBytes(r.bytes())
}

// find returns the best entry that is wanted, or nil.
func (r ranking) find(wanted func(harness.Cell) bool) entry {
	if index := slices.IndexFunc(r, func(e entry) bool { return wanted(e[0].Cell) }); index >= 0 {
		return r[index]
	}
	return nil
}

func (r ranking) bestOnline() entry  { return r.find(func(c harness.Cell) bool { return !c.Offline }) }
func (r ranking) bestOffline() entry { return r.find(func(c harness.Cell) bool { return c.Offline }) }
func (r ranking) baseline() entry {
	return r.find(func(c harness.Cell) bool { return c.Policy == baseline })
}

func (s study) title() string { return columns.Title(&s.results[0]) }

func (s study) demand() string {
	first := s.results[0]
	text := units.FormatCount(first.Requests) + " requests"
	if first.Viewings != first.Requests {
		text += " in " + units.FormatCount(first.Viewings) + " viewings"
	}
	text += " to " + units.FormatBytes(first.ObjectBytes) + " of content"
	if seeds := len(s.sizes[0][0]); seeds > 1 {
		text += fmt.Sprintf("; means of %d seeds", seeds)
	}
	return text
}

// notes returns the settings, and the distinct notes of the cells.
func (s study) notes() []string {
	const most = 40
	var notes []string
	if settings := s.results[0].Settings; settings != "" {
		notes = append(notes, "settings: "+settings)
	}
	for _, result := range s.results {
		for _, note := range result.Notes {
			if len(notes) < most && !slices.Contains(notes, note) {
				notes = append(notes, note)
			}
		}
	}
	return notes
}

// gapClosed returns how far an entry goes from LRU to the best offline policy, or NaN.
func (r ranking) gapClosed(e entry) float64 {
	lru := r.baseline().byteHits()
	if gap := r.bestOffline().byteHits() - lru; gap > 0 {
		return (e.byteHits() - lru) / gap
	}
	return math.NaN()
}

// metrics returns the columns worth showing: those that apply, and say something new.
func (s study) metrics() []columns.Column {
	shown := columns.Named("byte_hit_ratio", "hit_ratio", "origin_bytes", "transfer_cost", "delayed_start_ratio", "startup_delay_mean_s")
	if slices.ContainsFunc(s.results, func(r harness.Result) bool { return r.QualityHitRatio != r.HitRatio || !math.IsNaN(r.Spectrum) }) {
		shown = append(shown, columns.Named("quality_hit_ratio")...)
	}
	if !math.IsNaN(s.results[0].Spectrum) {
		shown = append(shown, columns.Named("spectrum", "mean_layers", "starved_ratio")...)
	}
	return shown
}

var shortLabels = map[string]string{
	"byte_hit_ratio": "Byte hits", "hit_ratio": "Hits", "origin_bytes": "Origin", "transfer_cost": "Cost",
	"delayed_start_ratio": "Delayed", "startup_delay_mean_s": "Startup", "quality_hit_ratio": "Quality",
	"mean_layers": "Layers", "starved_ratio": "Starved",
}

func (s study) cellTable() markdown.Table {
	table, metrics := markdown.Table{Header: []string{"Cache", "Policy"}}, s.metrics()
	for _, metric := range metrics {
		table.Header = append(table.Header, cmp.Or(shortLabels[metric.Name], metric.Label))
	}
	hasGap := slices.ContainsFunc(s.sizes, func(r ranking) bool { return !math.IsNaN(r.gapClosed(r[0])) })
	if hasGap {
		table.Header = append(table.Header, "Gap")
	}
	for _, ranked := range s.sizes {
		for _, e := range ranked {
			row := []string{ranked.label(), e.name()}
			for _, metric := range metrics {
				row = append(row, metric.Format(metric.Mean(e)))
			}
			if hasGap {
				row = append(row, strings.Replace(fmt.Sprintf("%.0f%%", math.Round(100*ranked.gapClosed(e))+0), "NaN%", "-", 1))
			}
			table.Add(row...)
		}
	}
	return table
}
