package reports

import (
	"slices"

	"github.com/streamreplay/replay/internal/engine/basis"
	"github.com/streamreplay/replay/internal/render/chart"
	"github.com/streamreplay/replay/internal/render/markdown"
	"github.com/streamreplay/replay/reports/columns"
	"github.com/streamreplay/replay/reports/internal/ranking"
)

const reasonsTitle = "Why the origin's bytes were fetched"

var fitWords = map[basis.Fit]string{basis.Unchecked: "too few", basis.Matches: "matches", basis.Loose: "roughly", basis.Contradicted: "differs"}

// explained is an entry that says why its bytes were fetched.
type explained struct {
	ranking.Entry
	size string
}

// explained returns every modelled entry or, if they are many, each server's best at each size.
func (s study) explained() []explained {
	const most = 12
	var all, leading []explained
	for _, ranked := range s.Sizes {
		seen := map[string]bool{}
		for _, e := range ranked {
			if e[0].OriginBytesFirst < 0 {
				continue
			}
			if all = append(all, explained{e, ranked.Label()}); !e[0].Offline && !seen[e[0].Server] {
				seen[e[0].Server], leading = true, append(leading, all[len(all)-1])
			}
		}
	}
	if len(all) <= most {
		return all
	}
	return leading
}

// reasonsTable leaves out the reasons that no entry has.
func (s study) reasonsTable() markdown.Table {
	entries, totals := s.explained(), columns.Named("origin_bytes", "origin_requests", "origin_offload")
	reasons := slices.DeleteFunc(slices.Clone(columns.Reasons), func(reason columns.Column) bool {
		return !slices.ContainsFunc(entries, func(e explained) bool { return e.Mean(reason.Value) > 0 })
	})
	table := markdown.Table{Header: []string{"Cache", s.entryHeader(), "Origin", "Requests", "Offload"}}
	for _, reason := range reasons {
		table.Header = append(table.Header, reason.Label)
	}
	checked := len(entries) > 1 && s.Trust() != ""
	if checked {
		table.Header = append(table.Header, "Hits on repeats", "Beside the log")
	}
	for _, e := range entries {
		row := []string{e.size, e.Name()}
		for _, total := range totals {
			row = append(row, total.Format(e.Mean(total.Value)))
		}
		for _, reason := range reasons {
			row = append(row, byteHitRatio.Format(e.Mean(reason.Value)/e.Mean(originBytes.Value)))
		}
		if verdicts := e.Entry[0].Basis.Verdicts; checked {
			_, model, _ := verdicts.Ratios()
			row = append(row, byteHitRatio.Format(model), fitWords[verdicts.Fit()])
		}
		table.Add(row...)
	}
	return table
}

func (s study) reasonsFigure() chart.Bars {
	figure := chart.Bars{Title: reasonsTitle}
	for _, reason := range columns.Reasons {
		figure.Parts = append(figure.Parts, reason.Label)
	}
	for _, e := range s.explained() {
		bar := chart.Bar{Name: e.size + ", " + e.Name(), Total: originBytes.Format(e.Mean(originBytes.Value))}
		for _, reason := range columns.Reasons {
			bar.Values = append(bar.Values, e.Mean(reason.Value))
		}
		figure.Bars = append(figure.Bars, bar)
	}
	return figure
}
