// Package answer words the doubts that stand beside an answer.
package answer

import (
	"fmt"

	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/internal/base/units"
)

// Doubt is a reason not to take an answer at its word.
type Doubt struct {
	Kind Kind `json:"kind"`
	// Sizes are the caches that it holds for, unless that is all of them. Problem describes the first.
	Sizes   []string `json:"sizes,omitempty"`
	Problem string   `json:"problem"`
	Cure    string   `json:"cure"`
}

// Kind names a doubt for programs.
type Kind string

// The kinds, which docs/doubts.md explains.
const (
	Incomplete   Kind = "incomplete"
	Unscored     Kind = "unscored"
	NothingFits  Kind = "nothing-fits"
	NeverFilled  Kind = "never-filled"
	TooShort     Kind = "too-short"
	SmallSample  Kind = "small-sample"
	Unsamplable  Kind = "unsamplable"
	Tie          Kind = "tie"
	CloseLead    Kind = "close-lead"
	LessQuality  Kind = "less-quality"
	Wasteful     Kind = "wasteful"
	Contradicted Kind = "contradicted"
	Overshoot    Kind = "overshoot"
	SuspectClock Kind = "suspect-clock"
	FewStarts    Kind = "few-starts"
	EndOfList    Kind = "end-of-list"
)

// Doubtf makes a doubt whose problem is formatted.
func Doubtf(kind Kind, cure, problem string, values ...any) *Doubt {
	return &Doubt{Kind: kind, Problem: fmt.Sprintf(problem, values...), Cure: cure}
}

// String returns the doubt as a warning words it: the problem, then the cure.
func (d Doubt) String() string {
	line := d.Problem
	if len(d.Sizes) > 0 {
		line = "at " + d.Sizes[0] + ", " + line
	}
	if len(d.Sizes) > 1 {
		line += " (likewise at " + text.FirstFew(d.Sizes[1:]) + ")"
	}
	return line + "; " + d.Cure
}

// Lines words doubts to stand beside an answer.
func Lines(doubts []Doubt) (lines []string) {
	for _, doubt := range doubts {
		lines = append(lines, "Warning: "+doubt.String()+".")
	}
	return lines
}

// Found drops the nil results of some checks.
func Found(checked ...*Doubt) (doubts []Doubt) {
	for _, doubt := range checked {
		if doubt != nil {
			doubts = append(doubts, *doubt)
		}
	}
	return doubts
}

// Thinner doubts a best policy that delivers only some share of the bytes that another does.
func Thinner(best, other string, share float64) *Doubt {
	const mostWithheld = 0.02
	if !(1-share > mostWithheld) {
		return nil
	}
	return Doubtf(LessQuality, "weigh its quality as well as its cost", "%s gives viewers %s fewer bytes than %s does", best, units.FormatShare(1-share), other)
}
