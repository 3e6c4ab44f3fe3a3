package columns

import (
	"fmt"
	"math"
	"slices"

	"github.com/streamreplay/replay/internal/base/units"
)

// Column is one field of a result. Exactly one of its accessors is set. Empty
// text and NaN are stored as null.
type Column struct {
	Name, Label string
	Unit        Unit
	Better      Direction
	// Noisy is set for what is timed rather than simulated.
	Noisy bool
	// Absent is the Count, and NullText the Text, that a null or an older file stands for.
	// An Optional count that is Absent is stored as null.
	Absent   int64
	NullText string
	Optional bool

	Text    func(*result) *string
	Flag    func(*result) *bool
	Seed    func(*result) *uint64
	Count   func(*result) *int64
	Measure func(*result) *float64
}

// Direction says which way a metric improves.
type Direction int

// The directions, as signs.
const (
	Lower   Direction = -1
	Neither Direction = 0
	Higher  Direction = 1
)

// Unit is what a number measures.
type Unit int

// The units.
const (
	Number Unit = iota
	Share
	Bytes
	Seconds
)

// Find returns the column with a name.
func Find(name string) (Column, bool) {
	index := slices.IndexFunc(All, func(c Column) bool { return c.Name == name })
	if index < 0 {
		return Column{}, false
	}
	return All[index], true
}

// Named is Find for names written in the source.
func Named(names ...string) (found []Column) {
	for _, name := range names {
		column, known := Find(name)
		if !known {
			panic("no result column " + name)
		}
		found = append(found, column)
	}
	return found
}

// IsNumber reports whether Value applies.
func (c Column) IsNumber() bool { return c.Count != nil || c.Measure != nil }

// IsNull reports whether a count does not apply.
func (c Column) IsNull(count int64) bool { return c.Optional && count == c.Absent }

// Value returns a numeric column's value, or NaN where it does not apply.
func (c Column) Value(r *result) float64 {
	if c.Count != nil && c.IsNull(*c.Count(r)) {
		return math.NaN()
	} else if c.Count != nil {
		return float64(*c.Count(r))
	}
	return *c.Measure(r)
}

// Mean returns the mean of Value over results.
func (c Column) Mean(results []result) (mean float64) {
	for i := range results {
		mean += c.Value(&results[i])
	}
	return mean / float64(len(results))
}

// Format writes a value for people.
func (c Column) Format(value float64) string {
	switch {
	case math.IsNaN(value):
		return "-"
	case c.Unit == Share:
		return fmt.Sprintf("%.2f%%", 100*value)
	case c.Unit == Bytes:
		return units.FormatBytes(int64(min(value, math.Nextafter(math.MaxInt64, 0))))
	case c.Unit == Seconds && math.Abs(value) < 1:
		return fmt.Sprintf("%.1f ms", 1000*value)
	case c.Unit == Seconds:
		return fmt.Sprintf("%.2f s", value)
	case c.Count != nil:
		return units.FormatCount(int64(math.Round(value)))
	}
	return fmt.Sprintf("%.3f", value)
}

// Axis returns a figure's label for the column, and what to multiply values by.
func (c Column) Axis() (label string, scale float64) {
	switch c.Unit {
	case Share:
		return c.Label + " (%)", 100
	case Bytes:
		return c.Label + " (GiB)", 1.0 / (1 << 30)
	case Seconds:
		return c.Label + " (s)", 1
	case Number:
	}
	return c.Label, 1
}
