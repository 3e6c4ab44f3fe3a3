package compare

import (
	"slices"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/files"
	"github.com/streamreplay/replay/reports"
)

// TrendFiles returns the report and its figures. The runs may come in any order.
func TrendFiles(runs []Run) files.Set {
	files := files.Set{}
	files[reports.ReportFile] = follow(runs).report(files)
	return files
}

// TrendMarkdown returns the report without figures.
func TrendMarkdown(runs []Run) []byte { return follow(runs).report(nil) }

// Unrelated names the runs that have no cell in common with any other.
func Unrelated(runs []Run) (names []string) {
	for i, run := range runs {
		isRelated := func(other Run) bool { return len(matchCells(run.Results, other.Results).Pairs) > 0 }
		if !slices.ContainsFunc(runs[i+1:], isRelated) && !slices.ContainsFunc(runs[:i], isRelated) {
			names = append(names, run.Name)
		}
	}
	return names
}

// history is runs by date, and the cells in them.
type history struct {
	steps []step
	lines []line
	name  func(*harness.Result) string
}

// step is a run, and how it differs from what came before.
type step struct {
	Run
	// changes are from each cell's latest result, which may be older than the previous run.
	changes []Change
	// sincePrevious is nil in the first step.
	sincePrevious *Comparison
}

// line is one cell's result in each step, or nil.
type line []*harness.Result

func (l line) latest() *harness.Result {
	for _, result := range slices.Backward(l) {
		if result != nil {
			return result
		}
	}
	return nil
}

func follow(runs []Run) *history {
	runs = slices.Clone(runs)
	slices.SortStableFunc(runs, func(a, b Run) int { return a.Manifest.Started.Compare(b.Manifest.Started) })
	h := &history{}
	for i, run := range runs {
		next := step{Run: run}
		if i > 0 {
			next.sincePrevious = Runs(h.steps[i-1].Run, next.Run, DefaultTolerance)
		}
		latest, lineOf := h.latest()
		matching := matchCells(latest, next.Results)
		for _, pair := range matching.Pairs {
			l := lineOf[pair.Old]
			lacks := slices.Concat(runs[slices.Index(l, l.latest())].lacks, run.lacks)
			l[i] = pair.New
			next.changes = append(next.changes, pair.Changes(0, lacks)...)
		}
		for _, added := range matching.Added {
			h.lines = append(h.lines, make(line, len(runs)))
			h.lines[len(h.lines)-1][i] = added
		}
		sortChanges(next.changes)
		h.steps = append(h.steps, next)
	}
	latest, _ := h.latest()
	h.name = namerOf(latest)
	return h
}

func (h *history) latest() (results []harness.Result, lineOf map[*harness.Result]line) {
	results, lineOf = make([]harness.Result, len(h.lines)), map[*harness.Result]line{}
	for i, l := range h.lines {
		results[i], lineOf[&results[i]] = *l.latest(), l
	}
	return results, lineOf
}

func (s step) speedShifts() []Timing {
	if s.sincePrevious == nil {
		return nil
	}
	return s.sincePrevious.Speed.Shifts
}

func (s step) date(layout string) string {
	if s.Manifest.Started.IsZero() {
		return "undated"
	}
	return s.Manifest.Started.UTC().Format(layout)
}

func (s step) build() string {
	if commit := s.Manifest.Commit; commit != "" {
		return commit[:min(len(commit), 7)]
	}
	return s.Manifest.Version
}
