package reports

import (
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/render/answer"
	"github.com/streamreplay/replay/reports/internal/ranking"
)

// Doubt is a reason not to take an answer at its word. It has a Kind, a Problem and a Cure, and prints as a warning.
type Doubt = answer.Doubt

// Doubts returns the title of each table that a report would show, with its first result and its doubts. A healthy table has none.
func Doubts(results []harness.Result) (tables []Doubted) {
	for _, study := range ranking.Studies(results) {
		tables = append(tables, Doubted{study.Title, study.Results[0], study.Doubts()})
	}
	return tables
}

// Doubted is one table of results.
type Doubted struct {
	Title  string
	First  harness.Result
	Doubts []Doubt
}
