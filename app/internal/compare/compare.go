// Package compare says what changed between two runs or through many, and whether it is a regression.
package compare

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/streamreplay/replay/app/internal/campaign"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/render/arrowfile"
	"github.com/streamreplay/replay/reports"
	"github.com/streamreplay/replay/reports/columns"
)

// Run is one side of a comparison.
type Run struct {
	Name string
	// Manifest is zero if the run has none.
	Manifest campaign.Manifest
	Results  []harness.Result
	// Stale is set if a later run into its folder has not ended.
	Stale bool
	// lacks names the columns that are newer than its file.
	lacks []string
}

// RunOf readies a run for trends.
func RunOf(run campaign.Run) Run {
	return Run{run.Dirs[0], run.Manifest, run.Table.Results(), run.Stale() != nil, lackedColumns(filepath.Join(run.Dirs[0], reports.ArrowFile))}
}

func lackedColumns(path string) (lacked []string) {
	stored := arrowfile.Columns(path)
	for _, column := range columns.All {
		if stored != nil && !slices.Contains(stored, column.Name) {
			lacked = append(lacked, column.Name)
		}
	}
	return lacked
}

// Load reads a folder of results, or an Arrow file of them.
func Load(path string) (Run, error) {
	table, err := reports.Load(path)
	if err != nil {
		return Run{}, err
	}
	run, dir := Run{Name: path, Results: table.Results()}, path
	if info, err := os.Stat(path); err == nil && !info.IsDir() {
		if run.lacks = lackedColumns(path); filepath.Base(path) != reports.ArrowFile {
			return run, nil // a manifest beside it is another run's
		}
		dir = filepath.Dir(path)
	}
	run.Stale, run.lacks = campaign.IsStale(dir), lackedColumns(filepath.Join(dir, reports.ArrowFile))
	if run.Manifest, err = campaign.LoadManifest(dir); errors.Is(err, fs.ErrNotExist) {
		err = nil
	}
	return run, err
}

// Tolerance is how much worse a run may be, as shares of the old values.
type Tolerance struct {
	Metrics, Speed float64
	FailOn         FailOn
}

// FailOn says which differences in a simulated metric fail a comparison.
type FailOn string

// The choices. The zero value is AnyRegression.
const (
	AnyRegression FailOn = "regression"
	AnyChange     FailOn = "change"
)

// DefaultTolerance allows no change in what is simulated.
var DefaultTolerance = Tolerance{Speed: 0.10, FailOn: AnyRegression}

// Comparison is what differs between two runs.
type Comparison struct {
	Old, New  Run
	Tolerance Tolerance
	Matching
	// Changes has the regressions first, and the largest of each kind first.
	Changes []Change
	Speed   Speed
	// Notes say how the runs' circumstances differ.
	Notes []string
}

// Runs compares two runs.
func Runs(before, after Run, tolerance Tolerance) *Comparison {
	c := &Comparison{Old: before, New: after, Tolerance: tolerance, Matching: matchCells(before.Results, after.Results)}
	for _, pair := range c.Pairs {
		c.Changes = append(c.Changes, pair.Changes(tolerance.Metrics, slices.Concat(before.lacks, after.lacks))...)
	}
	sortChanges(c.Changes)
	c.Speed = judgeSpeed(c.Pairs, tolerance.Speed, timingObstacle(before.Manifest, after.Manifest))
	c.Notes = slices.Concat(cellNotes(c.Pairs), runNotes(before, after))
	return c
}

// Passed reports whether the new run is whole, did the same work as the old, and is no worse.
func (c *Comparison) Passed() bool { return len(c.failures()) == 0 }

func (c *Comparison) failures() (reasons []string) {
	if len(c.Pairs) == 0 {
		reasons = append(reasons, "no cells matched, so nothing was compared")
	}
	if worse := countCells(c.changesThatAre(Worse)); worse > 0 {
		reasons = append(reasons, "regression in "+cellCount(worse))
	}
	if c.Tolerance.FailOn == AnyChange {
		others := slices.DeleteFunc(slices.Clone(c.Changes), func(d Change) bool { return d.Verdict == Worse || d.within(c.Tolerance.Metrics) })
		if len(others) > 0 {
			reasons = append(reasons, "change in "+cellCount(countCells(others)))
		}
	}
	if slices.ContainsFunc(c.Speed.Shifts, func(t Timing) bool { return t.Verdict == Worse }) {
		reasons = append(reasons, "regression in speed")
	}
	if len(c.Lost) > 0 {
		reasons = append(reasons, cellCount(len(c.Lost))+" missing from the new run")
	}
	if missing := len(c.New.Manifest.Missing); missing > 0 {
		reasons = append(reasons, "the new run did not finish "+cellCount(missing))
	}
	if slices.ContainsFunc(c.Pairs, func(p Pair) bool { return !p.Alike() }) {
		reasons = append(reasons, "the inputs or settings are different, so nothing was shown to be sound")
	} else if slices.ContainsFunc(c.Pairs, Pair.demandDiffers) {
		reasons = append(reasons, "the runs scored different requests of the same input")
	}
	if c.Old.Stale || c.New.Stale {
		reasons = append(reasons, "a table is older than the last run into its folder")
	}
	return reasons
}

func (c *Comparison) changesThatAre(verdict Verdict) []Change {
	return slices.DeleteFunc(slices.Clone(c.Changes), func(change Change) bool { return change.Verdict != verdict })
}
