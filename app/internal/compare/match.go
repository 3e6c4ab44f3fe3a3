package compare

import (
	"fmt"
	"slices"
	"strings"

	"github.com/streamreplay/replay/app/internal/campaign"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/units"
)

// Pair is one cell in two runs.
type Pair struct{ Old, New *harness.Result }

// Matching accounts for every cell of two runs.
type Matching struct {
	Pairs       []Pair
	Lost, Added []*harness.Result
}

// identities are the ways to recognise a cell, surest first.
var identities = []func(*harness.Result) (_ harness.Cell, known bool){
	// By the size as typed: 10% of a changed trace is still the same cell.
	func(r *harness.Result) (harness.Cell, bool) {
		return identity(r, r.Trace, r.CacheSize, 0), r.CacheSize != ""
	},
	func(r *harness.Result) (harness.Cell, bool) { return identity(r, r.Trace, "", r.CacheBytes), true },
	// By content, for a trace that was renamed.
	func(r *harness.Result) (harness.Cell, bool) {
		return identity(r, r.Input, "", r.CacheBytes), r.Input != ""
	},
}

func identity(r *harness.Result, trace, size string, bytes int64) harness.Cell {
	cell := r.Cell
	cell.Trace, cell.CacheSize, cell.CacheBytes, cell.Offline = trace, size, bytes, false
	return cell
}

// matchCells pairs each cell with at most one of the other run. The pointers are into the arguments.
func matchCells(before, after []harness.Result) Matching {
	m := Matching{Lost: pointers(before), Added: pointers(after)}
	for _, identify := range identities {
		waiting := map[harness.Cell][]*harness.Result{}
		for _, old := range m.Lost {
			if key, known := identify(old); known {
				waiting[key] = append(waiting[key], old)
			}
		}
		paired := map[*harness.Result]bool{}
		m.Added = slices.DeleteFunc(m.Added, func(r *harness.Result) bool {
			key, known := identify(r)
			if !known || len(waiting[key]) == 0 {
				return false
			}
			old := waiting[key][0]
			m.Pairs, waiting[key], paired[old] = append(m.Pairs, Pair{old, r}), waiting[key][1:], true
			return true
		})
		m.Lost = slices.DeleteFunc(m.Lost, func(r *harness.Result) bool { return paired[r] })
	}
	return m
}

func pointers(results []harness.Result) (all []*harness.Result) {
	for i := range results {
		all = append(all, &results[i])
	}
	return all
}

func (p Pair) inputDiffers() bool {
	if p.Old.Input != "" && p.New.Input != "" {
		return p.Old.Input != p.New.Input
	}
	return p.Old.ObjectBytes != p.New.ObjectBytes
}

// demandDiffers catches a change in how a trace is read or scored, which can make any ratio look better.
func (p Pair) demandDiffers() bool {
	return p.Old.Requests != p.New.Requests || p.Old.Accesses != p.New.Accesses || p.Old.Viewings != p.New.Viewings
}

// Alike reports whether both cells were asked to do the same work.
func (p Pair) Alike() bool { return !p.inputDiffers() && p.Old.Settings == p.New.Settings }

// namerOf returns a function that names a cell by its policy, its size, and
// whatever else tells the given cells apart.
func namerOf(runs ...[]harness.Result) func(*harness.Result) string {
	parts := []func(*harness.Result) string{
		func(r *harness.Result) string { return r.Trace },
		func(r *harness.Result) string { return "segment " + r.Segment },
		func(r *harness.Result) string { return r.Playout },
		func(r *harness.Result) string { return r.Bandwidth },
		func(r *harness.Result) string { return fmt.Sprint("seed ", r.Seed) },
	}
	for _, part := range campaign.DeploymentParts {
		parts = append(parts, func(r *harness.Result) string { return part(r.Cell) })
	}
	// The trace is named if there are several, and the rest where they vary within one trace.
	varies := map[string][]bool{}
	first := map[string]*harness.Result{}
	for _, results := range runs {
		for _, r := range pointers(results) {
			if first[r.Trace] == nil {
				first[r.Trace], varies[r.Trace] = r, make([]bool, len(parts))
			}
			for i, part := range parts {
				varies[r.Trace][i] = varies[r.Trace][i] || part(r) != part(first[r.Trace])
			}
		}
	}
	for _, shown := range varies {
		shown[0] = len(varies) > 1
	}
	return func(r *harness.Result) string {
		words := []string{r.Policy + " at " + r.CacheSize}
		if r.CacheSize == "" {
			words[0] += units.FormatBytes(r.CacheBytes)
		}
		for i, shown := range varies[r.Trace] {
			if shown && parts[i](r) != "" {
				words = append(words, parts[i](r))
			}
		}
		return strings.Join(words, ", ")
	}
}

// cellCount writes a number of cells.
func cellCount(count int) string {
	if count == 1 {
		return "1 cell"
	}
	return units.FormatCount(int64(count)) + " cells"
}
