package answer

import (
	"fmt"
	"slices"
	"strings"

	"github.com/streamreplay/replay/harness"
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

// Doubts returns those of a study, one of a kind. A healthy study has none.
func (s Study) Doubts() []Doubt {
	doubts := Found(s.incomplete(), unscored(&s.Results[0]), s.contradicted())
	for _, ranked := range s.Sizes {
		for _, doubt := range ranked.Doubts() {
			at := slices.IndexFunc(doubts, func(d Doubt) bool { return d.Kind == doubt.Kind })
			if at < 0 {
				at, doubts = len(doubts), append(doubts, doubt)
			}
			if len(s.Sizes) > 1 {
				doubts[at].Sizes = append(doubts[at].Sizes, ranked.Label())
			}
		}
	}
	return doubts
}

// Doubts returns those of one cache size.
func (r Ranking) Doubts() []Doubt {
	if moot := Found(r.nothingFits(), r.neverFilled()); len(moot) > 0 {
		return append(Found(r.smallSample(), r.wasteful()), moot[0])
	}
	return Found(r.smallSample(), r.unsamplable(), r.tooShort(), r.tie(), r.closeLead(), r.lessQuality(), r.wasteful(), r.overshoot())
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

// Coverage says what the warm-up left out of a result, or is empty.
func Coverage(r *harness.Result) string {
	b := r.Basis
	if b.UnscoredRows == 0 {
		return ""
	}
	line := fmt.Sprintf("%s of the bytes went unscored: %s of %s rows", percent(float64(b.UnscoredBytes)/float64(b.Bytes)),
		units.FormatCount(b.UnscoredRows), units.FormatCount(b.Rows))
	if b.LateRows > 0 {
		line += ", " + units.FormatCount(b.LateRows) + " of them after the warm-up"
	}
	return line
}

// percent never rounds to none or all.
func percent(share float64) string {
	switch value := 100 * share; {
	case value > 0 && value < 0.1:
		return "under 0.1%"
	case value > 99.9 && value < 100:
		return "over 99.9%"
	default:
		return strings.TrimSuffix(fmt.Sprintf("%.1f", value), ".0") + "%"
	}
}

func count(value float64) string { return units.FormatCount(int64(value + 0.5)) }

func bytes(value float64) string { return units.FormatBytes(int64(min(value, 1<<62))) }

// listed joins names as a sentence does.
func listed(names []string) string {
	if last := len(names) - 1; last == 1 || last == 2 {
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return text.FirstFew(names)
}
