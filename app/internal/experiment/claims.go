package experiment

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/internal/base/text"
)

// VerdictRule is how every verdict is reached.
const VerdictRule = "A claim is *reproduced* if our 95% interval lies wholly on the paper's side of zero and our mean is within a fifth " +
	"of the paper's number or range, or meets its bound. It has the *same direction* if only the first holds. Otherwise it is " +
	"*not reproduced*. Two kinds of claim have no direction, and are either reproduced or not: a level needs our mean within a " +
	"fifth of it, and \"within N\" needs our whole interval within N of zero."

const tolerance = 0.2

// Verdict is the outcome of VerdictRule.
type Verdict string

// The verdicts.
const (
	Reproduced    Verdict = "reproduced"
	SameDirection Verdict = "same direction"
	NotReproduced Verdict = "not reproduced"
)

// Verdicts lists them from best to worst.
var Verdicts = []Verdict{Reproduced, SameDirection, NotReproduced}

// Finding is one number or comparison in a paper, and our measure of it.
type Finding struct {
	// Figure and Text together identify the claim.
	Figure, Text string
	Paper        Statement
	Measured     numeric.Estimate
	// Level is set if the number is a plain value rather than a difference.
	Level bool
	// Short, if set, heads a column for this claim in the table of variations.
	Short string
	// AsPercent is the same gain over the baseline's value, where Measured is in points.
	AsPercent *numeric.Estimate
}

// Statement is the values that a paper's words allow.
type Statement struct {
	text      string
	low, high float64
}

// parseStatement reads "6", "8 to 11", "at least 6", "at most 6", "above 0", "below 0" or "within 2".
func parseStatement(text string) (Statement, error) {
	words, valid := strings.Fields(text), true
	number := func(word string) float64 {
		value, err := strconv.ParseFloat(word, 64)
		valid = valid && err == nil && !math.IsNaN(value) && !math.IsInf(value, 0)
		return value
	}
	s := Statement{strings.Join(words, " "), math.Inf(-1), math.Inf(1)}
	cut := strings.LastIndexByte(s.text, ' ') + 1
	switch lead, last := s.text[:cut], number(s.text[cut:]); {
	case lead == "at least ":
		s.low = last
	case lead == "at most ":
		s.high = last
	case lead == "above ":
		s.low = math.Nextafter(last, s.high)
	case lead == "below ":
		s.high = math.Nextafter(last, s.low)
	case lead == "within ":
		s.low, s.high = -last, last
	case len(words) == 1 || len(words) == 3 && words[1] == "to":
		first := number(words[0])
		valid = valid && first <= last
		s.low, s.high = first-float64(tolerance*math.Abs(first)), last+float64(tolerance*math.Abs(last))
	default:
		valid = false
	}
	if !valid || s.low > s.high {
		return s, fmt.Errorf("%q is not a paper's figure; write it like 6, 8 to 11, at least 6, at most 6, above 0, below 0 or within 2", text)
	}
	return s, nil
}

// Says is ParseStatement for text written in the source.
func Says(text string) Statement {
	statement, err := parseStatement(text)
	if err != nil {
		panic(err)
	}
	return statement
}

func (s Statement) String() string { return s.text }

func (s Statement) allows(value float64) bool { return value >= s.low && value <= s.high }

// Verdict applies the Rule.
func (c Finding) Verdict() Verdict {
	paper, ours := c.Paper, c.Measured
	sameSide := paper.low >= 0 && ours.Low > 0 || paper.high <= 0 && ours.High < 0
	switch {
	case paper.allows(ours.Mean) && (c.Level || sameSide), paper.allows(0) && paper.allows(ours.Low) && paper.allows(ours.High):
		return Reproduced
	case sameSide && !c.Level:
		return SameDirection
	}
	return NotReproduced
}

// CountVerdict returns how many of the claims have a verdict.
func CountVerdict(list []Finding, verdict Verdict) (count int) {
	for _, claim := range list {
		if claim.Verdict() == verdict {
			count++
		}
	}
	return count
}

// ClaimsHeader names the fields of a Record.
var ClaimsHeader = []string{"figure", "claim", "paper", "measured", "low", "high", "verdict"}

// Record returns the claim as a row of claims.csv.
func (c Finding) Record() []string {
	number := func(value float64) string {
		if math.IsNaN(value) {
			return ""
		}
		return strings.Replace(strconv.FormatFloat(value, 'f', 4, 64), "-0.0000", "0.0000", 1)
	}
	paper := c.Paper.text
	if strings.Contains(paper, " ") { // a negative number is no formula
		paper = text.Cell(paper)
	}
	return []string{
		text.Cell(c.Figure), text.Cell(c.Text), paper,
		number(c.Measured.Mean), number(c.Measured.Low), number(c.Measured.High), string(c.Verdict()),
	}
}

// ClaimsCSV returns records as a file.
func ClaimsCSV(records [][]string) []byte {
	var file bytes.Buffer
	_ = csv.NewWriter(&file).WriteAll(records) // a buffer takes every write
	return file.Bytes()
}
