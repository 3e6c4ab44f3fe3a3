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
	"github.com/streamreplay/replay/reports/internal/ranking"
)

// study is an ranking.Study as a report shows it.
type study struct{ ranking.Study }

func studiesOf(results []harness.Result) (studies []study) {
	for _, s := range ranking.Studies(results) {
		studies = append(studies, study{s})
	}
	return studies
}

func (s study) entryHeader() string {
	if s.OfServers {
		return "Server"
	}
	return "Policy"
}

func (s study) seeds() int { return len(s.Sizes[0][0]) }

func (s study) demand() string {
	first := s.Results[0]
	text := units.FormatCount(first.Requests) + " requests"
	// Rows of viewings that began in the warm-up are not in those that are counted.
	if first.Viewings != first.Requests && first.Viewings > 0 {
		text += " in " + units.FormatCount(first.Viewings) + " viewings"
	}
	text += " to " + units.FormatBytes(first.ObjectBytes) + " of content"
	if s.seeds() > 1 {
		text += fmt.Sprintf("; means of %d seeds", s.seeds())
	}
	if coverage := first.Basis.Coverage(); coverage != "" {
		text += "; " + coverage
	}
	return text
}

// notes returns the distinct notes of the cells.
func (s study) notes() (notes []string) {
	const most = 40
	for _, result := range s.Results {
		for _, note := range result.Notes {
			if len(notes) < most && !slices.Contains(notes, note) {
				notes = append(notes, note)
			}
		}
	}
	return notes
}

// gapClosed returns how far an entry goes from LRU to the best offline policy, or NaN.
func gapClosed(r ranking.Ranking, e ranking.Entry) float64 {
	lru := r.Baseline().Burden()
	if gap := lru - r.BestOffline().Burden(); gap > 0 {
		return (lru - e.Burden()) / gap
	}
	return math.NaN()
}

// metrics returns the columns worth showing: those that apply, and say something new.
func (s study) metrics() []columns.Column {
	shown := columns.Named("byte_hit_ratio", "hit_ratio", "origin_bytes", "transfer_cost", "delayed_start_ratio", "startup_delay_mean_s")
	if slices.ContainsFunc(s.Results, func(r harness.Result) bool {
		return math.Abs(r.QualityHitRatio-r.HitRatio) > 1e-9 || !math.IsNaN(r.Spectrum)
	}) {
		shown = append(shown, columns.Named("quality_hit_ratio")...)
	}
	if !math.IsNaN(s.Results[0].Spectrum) {
		shown = append(shown, columns.Named("spectrum", "mean_layers", "starved_ratio")...)
	}
	return shown
}

var shortLabels = map[string]string{
	"byte_hit_ratio": "Byte hits", "hit_ratio": "Hits", "origin_bytes": "Origin", "transfer_cost": "Cost",
	"delayed_start_ratio": "Delayed", "startup_delay_mean_s": "Startup", "quality_hit_ratio": "Quality",
	"mean_layers": "Layers", "starved_ratio": "Starved", "bytes_requested": "Delivered",
}

// tableColumn is a column of the table of cells.
type tableColumn struct {
	header string
	of     func(ranking.Ranking, ranking.Entry) string
}

func (s study) tableColumns() (all []tableColumn) {
	metrics := s.metrics()
	if s.DeliveryVaries() {
		metrics = append(metrics, columns.Named("bytes_requested")...)
	}
	for _, metric := range metrics {
		all = append(all, tableColumn{cmp.Or(shortLabels[metric.Name], metric.Label), func(_ ranking.Ranking, e ranking.Entry) string {
			return metric.Format(e.Mean(metric.Value))
		}})
	}
	if slices.ContainsFunc(s.Sizes, func(r ranking.Ranking) bool { return !math.IsNaN(gapClosed(r, r[0])) }) {
		all = append(all, tableColumn{"Gap", func(r ranking.Ranking, e ranking.Entry) string {
			return strings.Replace(fmt.Sprintf("%.0f%%", math.Round(100*gapClosed(r, e))+0), "NaN%", "-", 1)
		}})
	}
	if s.Results[0].Sample > 0 && s.seeds() > 1 {
		all = append(all, tableColumn{"Byte hits, 95% interval", func(_ ranking.Ranking, e ranking.Entry) string {
			estimate := e.Estimate(byteHitRatio.Value)
			return byteHitRatio.Format(max(0, estimate.Low)) + " to " + byteHitRatio.Format(min(1, estimate.High))
		}})
	}
	return all
}

func (s study) cellTable() markdown.Table {
	table, shown := markdown.Table{Header: []string{"Cache", s.entryHeader()}}, s.tableColumns()
	for _, column := range shown {
		table.Header = append(table.Header, column.header)
	}
	for _, ranked := range s.Sizes {
		for _, e := range ranked {
			row := []string{ranked.Label(), e.Name()}
			if !e.Sound() {
				row[1] += " (cannot be sampled)"
				table.Add(append(row, slices.Repeat([]string{"-"}, len(shown))...)...)
				continue
			}
			for _, column := range shown {
				row = append(row, column.of(ranked, e))
			}
			table.Add(row...)
		}
	}
	return table
}
