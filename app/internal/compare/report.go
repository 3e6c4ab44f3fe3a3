package compare

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/streamreplay/replay/internal/base/files"
	"github.com/streamreplay/replay/internal/render/markdown"
)

const (
	mostTrendRows = 12
	minute        = "2006-01-02 15:04"
)

// report returns the markdown, and adds its figures to files unless that is nil.
func (h *history) report(files files.Set) []byte {
	var document markdown.Document
	document.Heading(1, "Replay trends")
	if len(h.steps) == 0 {
		document.Paragraph("No runs.")
		return document.Bytes()
	}
	first, last := h.steps[0], h.steps[len(h.steps)-1]
	shifted := slices.DeleteFunc(slices.Clone(h.steps), func(s step) bool { return len(s.changes)+len(s.speedShifts()) == 0 })
	document.Paragraph("%s in %s runs, from %s to %s (UTC). Runs with a shift: %s.", cellCount(len(h.lines)),
		fmt.Sprint(len(h.steps)), first.date(time.DateOnly), last.date(time.DateOnly), fmt.Sprint(len(shifted)))
	if len(h.steps) > 2 {
		// This catches a slowdown that crept in by steps too small to mark.
		document.Paragraph("The last run against the first: %s.", Runs(first.Run, last.Run, DefaultTolerance).Headline())
	}
	overview := markdown.Table{Header: []string{"Run", "Started", "Build", "Folder", "Cells", "Since the run before"}}
	for i, s := range h.steps {
		overview.Add(fmt.Sprint(i+1), s.date(minute), s.build(), s.Name, fmt.Sprint(len(s.Results)), s.summary())
	}
	document.Table(overview)
	for i, s := range slices.Backward(h.steps) {
		if len(s.changes)+len(s.speedShifts()) > 0 {
			document.Heading(2, fmt.Sprintf("Shift in run %d: %s, %s", i+1, s.date(minute), s.build()))
			h.addShift(&document, s)
		}
	}
	if files != nil {
		h.addFigures(&document, files)
	}
	return document.Bytes()
}

func (s step) summary() string {
	var facts []string
	count := func(cells int, what string) {
		if cells > 0 {
			facts = append(facts, cellCount(cells)+" "+what)
		}
	}
	count(len(s.Manifest.Missing), "unfinished")
	if s.Stale {
		facts = append(facts, "older than the last run into its folder")
	}
	c := s.sincePrevious
	if c == nil {
		return strings.Join(append(facts, "first run"), "; ")
	}
	withVerdict := func(verdict Verdict) int {
		return countCells(slices.DeleteFunc(slices.Clone(s.changes), func(c Change) bool { return c.Verdict != verdict }))
	}
	count(withVerdict(Worse), "worse")
	count(withVerdict(Better), "better")
	if len(facts) == 0 {
		count(withVerdict(Changed), "changed")
	}
	count(len(c.Lost), "missing")
	count(len(c.Added), "new")
	if shifts := s.speedShifts(); len(shifts) > 0 && shifts[0].Verdict == Worse {
		facts = append(facts, "slower")
	} else if len(shifts) > 0 {
		facts = append(facts, "faster")
	}
	if slices.ContainsFunc(c.Pairs, func(p Pair) bool { return !p.Alike() }) {
		facts = append(facts, "different inputs or settings")
	}
	summary := cmp.Or(strings.Join(facts, "; "), "no shift")
	if c.Speed.Obstacle != "" {
		summary += " (speed not judged)"
	}
	return summary
}

func (h *history) addShift(document *markdown.Document, s step) {
	if notes := s.sincePrevious.Notes; len(notes) > 0 {
		document.List(notes[:min(len(notes), mostTrendRows)])
	}
	if len(s.changes) > mostTrendRows {
		document.Paragraph("%s values changed in %s. These come first, regressions before the rest; `replay compare` lists more.",
			fmt.Sprint(len(s.changes)), cellCount(countCells(s.changes)))
	}
	if len(s.changes) > 0 {
		document.Table(changeTable(s.changes[:min(len(s.changes), mostTrendRows)], h.name))
	}
	if shifts := s.speedShifts(); len(shifts) > 0 {
		document.Table(timingTable(shifts[:min(len(shifts), mostTrendRows)], h.name))
	}
}
