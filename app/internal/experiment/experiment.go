// Package experiment reads experiment files, turns them into the parts of a
// campaign, and sorts the results into their figures. docs/experiments.md
// describes the format.
package experiment

import (
	"fmt"

	"github.com/streamreplay/replay/reports/columns"
)

const formatVersion = 1

// Experiment is a file that has been read.
type Experiment struct {
	// Path names the file in errors, and Text is its content.
	Path string
	Text []byte

	Title        string
	About, Notes []string
	Summary      Summary
	Choices      []Choice
	Figures      []Figure
	Claims       []Claim
	Ablations    []Ablation

	// OnSkip, if set before Plan, is told of the files and lines of traces that are left out, and of
	// what a server's configuration does that is not modelled.
	OnSkip func(message string)
	// Stored says that the cells have been run, so the traces need not be here.
	Stored bool

	// dir is where the file's relative paths start.
	dir         string
	top         layer
	sweeps      []sweep
	variations  []variation
	commandLine layer
	// givenTrace is the setting for the sweeps that need a trace, if there is one.
	givenTrace keyed
}

// Choice is something that a paper leaves out, and what stands in for it.
type Choice struct {
	Omitted, Chosen string
	// FittedTo has the Name of each claim that the choice was made to match.
	FittedTo []string

	line int
}

// Summary is the words for a report's opening. What held is worked out from the verdicts.
type Summary struct {
	Claim, Reason string
	Topics        []Topic
}

// Topic gathers the claims whose Name contains any of some texts.
type Topic struct {
	Name    string
	Matches []string
}

// Ablation switches off one part of the policy that a figure's line stands for.
type Ablation struct {
	Part, Figure, Line string
	// At names places on the x axis, or is empty for all.
	At      []string
	Metrics []columns.Column

	without string // the policy without the part
	line    int
}

// Figure is one result column of a sweep, against cache size or a varied setting.
type Figure struct {
	Name, Title, XLabel string
	Y                   columns.Column
	// Beside has more columns, which are tabulated and not drawn.
	Beside []columns.Column

	sweep string
	x     string
	where []value
	line  int
}

// Claim says how to read one of a paper's statements off a figure.
type Claim struct {
	Figure, Text, Short string
	Paper               Statement
	Line                string
	// Against names the baselines. The one that is hardest to beat counts.
	// With none, the claim is about the line's own level.
	Against []string
	// At names places on the x axis, or is empty for all.
	At   []string
	Take Take
	As   Reading

	line int
}

// Take is how the places on an axis become one number.
type Take string

// The ways to take one. Fall is the first place less the last.
const (
	Mean Take = "mean"
	Min  Take = "min"
	Max  Take = "max"
	Fall Take = "fall"
)

// Reading is the unit of a claim.
type Reading string

// The readings. Points are hundredths of a ratio, and Percent is of the baseline's value.
const (
	Points  Reading = "points"
	Percent Reading = "percent"
	Value   Reading = "value"
)

type sweep struct {
	name string
	// needsTrace leaves the sweep and its figures out until it is given a trace.
	needsTrace bool
	layer
}

// variation is the experiment again with some choice changed.
type variation struct {
	name string
	// figures limits the claims that are judged again.
	figures    []string
	recomputes bool
	// y and as, if set, replace those of the figures and of the claims against a baseline.
	y  columns.Column
	as Reading
	layer
}

// errorAt names a line of the file, or with 0 the command line.
func (e *Experiment) errorAt(line int, format string, args ...any) error {
	if line == 0 {
		return fmt.Errorf("%s, with the flags given: %w", e.Path, fmt.Errorf(format, args...))
	}
	return fmt.Errorf("%s: line %d: %w", e.Path, line, fmt.Errorf(format, args...))
}
