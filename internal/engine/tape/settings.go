package tape

import (
	"time"

	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/rows"
)

// Segmenting is a Cut as it was asked for. Its zero value leaves the choice to the trace.
type Segmenting struct {
	text string
	cut  Cut
}

// NewSegmenting names a cut.
func NewSegmenting(text string, cut Cut) Segmenting { return Segmenting{text, cut} }

// Text returns the name, which is empty until Resolve has made the choice.
func (s Segmenting) Text() string { return s.text }

// Resolve makes the choice for a trace.
func (s Segmenting) Resolve(summary rows.Summary) Segmenting {
	switch {
	case s.text != "":
		return s
	case summary.PacedRows > 0:
		return Segmenting{"30s", Cut{Time: 30 * time.Second}}
	case summary.PartialRows > 0:
		return Segmenting{"1MiB", Cut{Bytes: 1 << 20}}
	}
	return Segmenting{text: "whole"}
}

// Cut returns how a trace is cut.
func (s Segmenting) Cut(summary rows.Summary, assumedBitrate int64) Cut {
	cut := s.Resolve(summary).cut
	cut.AssumedBitrate = assumedBitrate
	return cut
}

// Warmup is the unscored start of a trace, as it was asked for. Its zero value is none.
type Warmup struct {
	text    string
	rows    int64
	time    time.Duration
	percent *units.Percent
	byRow   bool
}

// ParseWarmup reads a share of the rows below 100%, a time or a row count.
func ParseWarmup(text string) (_ Warmup, valid bool) {
	if percent, err := units.ParsePercent(text); err == nil && percent.Share() < 1 {
		return Warmup{text: text, percent: &percent}, true
	}
	if span, err := units.ParseDuration(text); err == nil {
		return Warmup{text: text, time: span}, true
	}
	count, err := units.ParseCount(text)
	return Warmup{text: text, rows: count}, err == nil
}

// Text returns the warm-up as it was typed.
func (w Warmup) Text() string { return w.text }

// ByRow returns the same warm-up, after which every row is scored.
func (w Warmup) ByRow() Warmup {
	w.byRow = true
	return w
}

// Options returns where it ends in a trace.
func (w Warmup) Options(summary rows.Summary) Options {
	options := Options{WarmupRows: w.rows, WarmupTime: w.time.Microseconds(), ScoreByRow: w.byRow}
	if w.percent != nil {
		options.WarmupRows = w.percent.Of(summary.Rows)
	}
	return options
}
