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
const VerdictRule = "A claim is *reproduced* if our 95% interval lies on the paper's side of zero and our mean is within a fifth of " +
	"the paper's number. It has the *same direction* if the interval lies on that side and the mean is within a factor of three. " +
	"Otherwise, or if it could not be measured, it is *not reproduced*. A range is judged by its nearer end. A claim of direction " +
	"alone is reproduced when the interval lies on its side, and a bound when the mean meets it."

const tolerance, factor = 0.2, 3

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
	// Fitted says that a choice of ours was made to match the claim, which then proves nothing.
	Fitted bool
	// Short, if set, heads a column for this claim in the table of variations.
	Short string
	// AsPercent is the same gain over the baseline's value, where Measured is in points.
	AsPercent *numeric.Estimate
}

// Name is how a file refers to the claim.
func (c Finding) Name() string { return claimName(c.Figure, c.Text) }

func claimName(figure, text string) string { return figure + ": " + text }

// Role says whether the claim counts in a headline.
func (c Finding) Role() string {
	if c.Fitted {
		return "fitted"
	}
	return "held out"
}

// Unmeasured is the measure of a claim that could not be computed.
func Unmeasured() numeric.Estimate {
	return numeric.Estimate{Mean: math.NaN(), Low: math.NaN(), High: math.NaN()}
}

// Statement is the values that a paper's words allow.
type Statement struct {
	text      string
	form      form
	low, high float64
}

type form int

const (
	stated    form = iota // a number or a range
	bound                 // at least, at most, within, or above or below what is not 0
	direction             // above or below 0
)

// parseStatement reads "6", "8 to 11", "at least 6", "at most 6", "above 0", "below 0" or "within 2".
func parseStatement(text string) (Statement, error) {
	words, valid := strings.Fields(text), true
	number := func(word string) float64 {
		value, err := strconv.ParseFloat(word, 64)
		valid = valid && err == nil && !math.IsNaN(value) && !math.IsInf(value, 0)
		return value
	}
	s := Statement{strings.Join(words, " "), bound, math.Inf(-1), math.Inf(1)}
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
		s.form, s.low, s.high = stated, first, last
	default:
		valid = false
	}
	if s.low == math.SmallestNonzeroFloat64 || s.high == -math.SmallestNonzeroFloat64 {
		s.form = direction
	}
	if !valid || s.low > s.high {
		return s, fmt.Errorf("%q is not a paper's figure; write it like 6, 8 to 11, at least 6, at most 6, above 0, below 0 or within 2", text)
	}
	return s, nil
}

// Says is parseStatement for text written in the source.
func Says(text string) Statement {
	statement, err := parseStatement(text)
	if err != nil {
		panic(err)
	}
	return statement
}

func (s Statement) String() string { return s.text }

// Range returns the ends of a stated range, or a stated number twice.
func (s Statement) Range() (low, high float64, isStated bool) { return s.low, s.high, s.form == stated }

// Verdict applies VerdictRule.
func (c Finding) Verdict() Verdict {
	paper, ours := c.Paper, c.Measured
	if math.IsNaN(ours.Mean) || math.IsInf(ours.Mean, 0) {
		return NotReproduced
	}
	nearest := min(max(ours.Mean, paper.low), paper.high)
	sameSide := paper.low > 0 && ours.Low > 0 || paper.high < 0 && ours.High < 0
	sideless := paper.low <= 0 && paper.high >= 0
	switch times := ours.Mean / nearest; {
	case paper.form == direction && sameSide,
		paper.form == bound && ours.Mean == nearest,
		paper.form == stated && (sameSide || sideless) && math.Abs(ours.Mean-nearest) <= tolerance*math.Abs(nearest):
		return Reproduced
	case sameSide && times <= factor && times >= 1.0/factor:
		return SameDirection
	}
	return NotReproduced
}

// Tally counts the verdicts of the claims that are held out, and the claims that are not.
type Tally struct {
	Verdicts        map[Verdict]int
	HeldOut, Fitted int
}

// TallyOf counts some claims.
func TallyOf(claims []Finding) Tally {
	tally := Tally{Verdicts: map[Verdict]int{}}
	for _, claim := range claims {
		if claim.Fitted {
			tally.Fitted++
		} else {
			tally.HeldOut++
			tally.Verdicts[claim.Verdict()]++
		}
	}
	return tally
}

// ClaimsHeader names the fields of a Record.
var ClaimsHeader = []string{"figure", "claim", "paper", "measured", "low", "high", "verdict", "role"}

// Record returns the claim as a row of claims.csv.
func (c Finding) Record() []string {
	paper := c.Paper.text
	if strings.Contains(paper, " ") { // a negative number is no formula
		paper = text.Cell(paper)
	}
	return []string{
		text.Cell(c.Figure), text.Cell(c.Text), paper,
		Cell(c.Measured.Mean), Cell(c.Measured.Low), Cell(c.Measured.High), string(c.Verdict()), c.Role(),
	}
}

// Cell writes a number for CSV.
func Cell(value float64) string {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return ""
	}
	return strings.Replace(strconv.FormatFloat(value, 'f', 4, 64), "-0.0000", "0.0000", 1)
}

// CSV returns records as a file.
func CSV(records [][]string) []byte {
	var file bytes.Buffer
	_ = csv.NewWriter(&file).WriteAll(records) // a buffer takes every write
	return file.Bytes()
}
