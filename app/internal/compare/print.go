package compare

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/render/markdown"
)

// mostRows keeps a comparison readable, and within the size of a CI job's summary.
const mostRows = 60

// section is a part of a comparison, for a terminal or for markdown.
type section struct {
	title  string
	lines  []string
	tables []markdown.Table
}

// PrintText writes the comparison for a terminal.
func (c *Comparison) PrintText(output io.Writer) error {
	var typed bytes.Buffer
	for _, s := range c.sections() {
		fmt.Fprintln(&typed, text.Printable(s.title))
		for _, line := range s.lines {
			fmt.Fprintln(&typed, "  "+text.Printable(line))
		}
		for _, table := range s.tables {
			typed.WriteByte('\n')
			if err := table.Print(&typed); err != nil {
				return err
			}
		}
		typed.WriteByte('\n')
	}
	_, err := output.Write(typed.Bytes()[:typed.Len()-1])
	return err
}

// Markdown returns the comparison as a document.
func (c *Comparison) Markdown() []byte {
	var document markdown.Document
	for i, s := range c.sections() {
		if document.Heading(min(i+1, 2), s.title); len(s.lines) > 0 {
			document.List(s.lines)
		}
		for _, table := range s.tables {
			document.Table(table)
		}
	}
	return document.Bytes()
}

// Headline is the verdict in one sentence.
func (c *Comparison) Headline() string {
	headline := "FAIL: " + strings.Join(c.failures(), "; ")
	if c.Passed() {
		headline = fmt.Sprintf("PASS: no %s in %s", cmp.Or(c.Tolerance.FailOn, AnyRegression), cellCount(len(c.Pairs)))
		if len(c.Added) > 0 {
			headline += "; the old run lacks " + cellCount(len(c.Added))
		}
		if c.Speed.Obstacle != "" {
			headline += "; speed was not judged"
		}
	}
	return headline
}

func (c *Comparison) sections() []section {
	name := namerOf(c.Old.Results, c.New.Results)
	opening := section{title: c.Headline(), lines: []string{"Old: " + c.Old.describe(), "New: " + c.New.describe()}}
	if len(c.Pairs) > 0 {
		opening.lines = append(opening.lines, fmt.Sprintf("%s matched; simulated metrics differ in %d.", cellCount(len(c.Pairs)), countCells(c.Changes)))
	} else {
		opening.lines = append(opening.lines, "Cells match by trace (its name, or else its content), policy, cache size, segment, playout, bandwidth, seed, server, edges and shield.")
	}
	opening.lines = append(opening.lines, cut(c.Notes)...)
	changes := func(title string, verdict Verdict) section {
		return changeSection(title, c.changesThatAre(verdict), name)
	}
	all := []section{
		opening,
		changes("Regressions", Worse),
		cellSection("Missing from the new run", c.Lost, name),
		{title: "Failed or unfinished in the new run", lines: cut(c.New.Manifest.Missing)},
		c.Speed.section(name),
		changes(fmt.Sprintf("Worse, within the threshold of %.6g%%", 100*c.Tolerance.Metrics), Tolerated),
		changes("Improvements", Better),
		changes("Other changes", Changed),
		cellSection("New cells", c.Added, name),
	}
	return slices.DeleteFunc(all, func(s section) bool { return len(s.lines)+len(s.tables) == 0 })
}

func (r Run) describe() string {
	facts := []string{cellCount(len(r.Results))}
	if m := r.Manifest; !m.Started.IsZero() {
		facts = append(facts, m.Started.UTC().Format("2006-01-02 15:04 UTC"), "replay "+m.Version)
		if commit := m.Commit[:min(len(m.Commit), 7)]; !strings.Contains(m.Version, commit) {
			facts = append(facts, "commit "+commit)
		}
	}
	return fmt.Sprintf("%s (%s)", r.Name, strings.Join(facts, ", "))
}

func cut(lines []string) []string {
	if len(lines) <= mostRows {
		return lines
	}
	return append(lines[:mostRows:mostRows], fmt.Sprintf("and %d more, which --format json lists.", len(lines)-mostRows))
}

func cellSection(title string, cells []*harness.Result, name func(*harness.Result) string) section {
	var names []string
	for _, cell := range cells {
		names = append(names, name(cell))
	}
	return section{title: title, lines: cut(names)}
}

func changeSection(title string, changes []Change, name func(*harness.Result) string) section {
	s := section{title: title}
	if len(changes) > mostRows {
		s.lines = []string{fmt.Sprintf("%s values in %s. Here are the policies, then the %d largest; --format json lists all.",
			units.FormatCount(int64(len(changes))), cellCount(countCells(changes)), mostRows)}
		s.tables, changes = append(s.tables, byPolicy(changes)), changes[:mostRows]
	}
	if len(changes) > 0 {
		s.tables = append(s.tables, changeTable(changes, name))
	}
	return s
}

// changeTable has a row for each change.
func changeTable(changes []Change, name func(*harness.Result) string) markdown.Table {
	table := markdown.Table{Header: []string{"Cell", "Metric", "Old", "New", "Change"}}
	for _, change := range changes {
		before, after := change.Values()
		table.Add(name(change.New), change.Metric.Name, before, after, formatShare(change.Share))
	}
	return table
}

func byPolicy(sorted []Change) markdown.Table {
	var largest []Change
	of := map[string][]Change{}
	for _, change := range sorted {
		if of[change.New.Policy] == nil {
			largest = append(largest, change)
		}
		of[change.New.Policy] = append(of[change.New.Policy], change)
	}
	table := markdown.Table{Header: []string{"Policy", "Cells", "Largest change", "In"}}
	for _, change := range largest {
		table.Add(change.New.Policy, fmt.Sprint(countCells(of[change.New.Policy])), formatShare(change.Share), change.Metric.Name)
	}
	return table
}

func (s Speed) section(name func(*harness.Result) string) section {
	if s.Obstacle != "" {
		return section{title: "Speed", lines: []string{"No verdict: " + s.Obstacle + "."}}
	}
	overall := s.Tests[0]
	outcome := "no significant change"
	if overall.Verdict != Steady {
		outcome = map[Verdict]string{Worse: "slower", Better: "faster"}[overall.Verdict]
	}
	lines := []string{fmt.Sprintf("Replay time of %s: %+.1f%%, %s.", overall.Name(name), 100*overall.Share, outcome)}
	if s.Calibrated {
		lines = append(lines, fmt.Sprintf("Times are relative to a fixed reference workload, whose own time changed by %+.1f%%.", 100*s.Machine))
	} else {
		lines = append(lines, "A run has no reference timings, so a busier machine looks like slower code.")
	}
	lines = append(lines, s.sensitivity())
	if s.Untimed > 0 {
		lines = append(lines, "No verdict on "+cellCount(s.Untimed)+" with too few samples, or with different inputs or settings.")
	}
	if len(s.Shifts) == 0 {
		return section{title: "Speed", lines: lines}
	}
	if len(s.Shifts) > mostRows {
		lines = append(lines, fmt.Sprintf("Here are %d of %d changes; --format json lists all.", mostRows, len(s.Shifts)))
	}
	return section{"Speed", lines, []markdown.Table{timingTable(s.Shifts[:min(len(s.Shifts), mostRows)], name)}}
}

// timingTable has a row for each test.
func timingTable(timings []Timing, name func(*harness.Result) string) markdown.Table {
	table := markdown.Table{Header: []string{"Cells", "Replay time", "Adjusted p", "Verdict"}}
	for _, t := range timings {
		table.Add(t.Name(name), fmt.Sprintf("%+.1f%%", 100*t.Share), fmt.Sprintf("%.2g", t.P), string(t.Verdict))
	}
	return table
}

// sensitivity says what a quiet result is worth.
func (s Speed) sensitivity() string {
	var limits []string
	for _, scope := range []Scope{AllCells, OnePolicy, OneCell} {
		var visible []float64
		for _, t := range s.Tests {
			if t.Scope == scope {
				visible = append(visible, t.Visible)
			}
		}
		if len(visible) > 0 {
			where := map[Scope]string{AllCells: "overall", OnePolicy: "in one policy", OneCell: "in one cell"}[scope]
			limits = append(limits, fmt.Sprintf("%.0f%% %s", 100*median(visible), where))
		}
	}
	text := "These samples can show a slowdown of about " + strings.Join(limits, ", ") + "."
	const wanted = 0.2
	if s.Tests[0].Visible > wanted {
		text += " For less, raise --repeat or use a quieter machine."
	}
	return text
}
