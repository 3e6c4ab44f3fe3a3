package harness

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/quality"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/internal/engine/tape"
	"github.com/streamreplay/replay/trace"
)

// CacheSize is a number of bytes, or a share of a trace's distinct bytes.
type CacheSize struct {
	text    string
	bytes   int64
	percent *units.Percent
}

// ParseCacheSize reads a size such as "1.5GB", "512MiB", "1048576" or "10%", or "unlimited", which is 1 EiB.
func ParseCacheSize(text string) (CacheSize, error) {
	if text == "unlimited" {
		return CacheSize{text: text, bytes: 1 << 60}, nil
	}
	if strings.HasSuffix(text, "%") {
		percent, err := units.ParsePercent(text)
		return CacheSize{text: text, percent: &percent}, err
	}
	bytes, err := units.ParseBytes(text)
	return CacheSize{text: text, bytes: bytes}, err
}

// String returns the size as it was typed.
func (s CacheSize) String() string { return s.text }

// Bytes returns the size for a trace whose distinct objects sum to objectBytes.
func (s CacheSize) Bytes(objectBytes int64) int64 {
	if s.percent != nil {
		return s.percent.Of(objectBytes)
	}
	return s.bytes
}

// Segmenting says how objects are cut into the units that are cached. Its zero
// value is "auto".
type Segmenting tape.Segmenting

// ParseSegmenting reads "auto", "whole", a size such as "1MiB" or a playing time such as "30s".
func ParseSegmenting(text string) (Segmenting, error) {
	switch text {
	case "auto":
		return Segmenting{}, nil
	case "whole":
		return Segmenting(tape.NewSegmenting(text, tape.Cut{})), nil
	}
	if playing, err := units.ParseDuration(text); err == nil && playing > 0 {
		return Segmenting(tape.NewSegmenting(text, tape.Cut{Time: playing})), nil
	}
	if bytes, err := units.ParseBytes(text); err == nil && bytes > 0 {
		return Segmenting(tape.NewSegmenting(text, tape.Cut{Bytes: bytes})), nil
	}
	return Segmenting{}, fmt.Errorf("%q is not a segment length; use whole, auto, a size like 1MiB or a playing time like 30s", text)
}

// String returns the segmenting as it was typed.
func (s Segmenting) String() string { return cmp.Or(tape.Segmenting(s).Text(), "auto") }

// Count returns how many distinct segments a trace is cut into, even if that is too many to replay.
func (s Segmenting) Count(t *trace.Trace, assumedBitrate int64) int64 {
	set := (*rows.Set)(t)
	return tape.Segmenting(s).Cut(set.Summary(), assumedBitrate).Segments(set.Objects())
}

// Playout decides the quality that a hit is delivered at. Its zero value is "top-up".
type Playout struct {
	text    string
	playout quality.Playout
}

// ParsePlayout reads "top-up", "cached", "drop:layers=K" or "polish:penalty=P:utility=U".
func ParsePlayout(text string) (Playout, error) {
	parsed, err := quality.ParsePlayout(text)
	return Playout{text, parsed}, err
}

// String returns the playout as it was typed.
func (p Playout) String() string { return cmp.Or(p.text, "top-up") }

// Warmup is the start of a trace that fills the cache unscored. Its zero value is none.
type Warmup tape.Warmup

// ParseWarmup reads a share of the rows such as "20%", a time such as "2h", a row count, or "none".
func ParseWarmup(text string) (Warmup, error) {
	if text == "none" {
		return Warmup{}, nil
	}
	if warmup, valid := tape.ParseWarmup(text); valid {
		return Warmup(warmup), nil
	}
	return Warmup{}, fmt.Errorf("%q is not a warm-up; use a share of the rows below 100%%, a time like 2h or a row count", text)
}

// String returns the warm-up as it was typed.
func (w Warmup) String() string { return cmp.Or(tape.Warmup(w).Text(), "none") }

// Recording returns how Run would cut a trace and where it would end the warm-up.
//
// Deprecated: its results have internal types. Segmenting.Count and a Result's Segment say how a trace is cut.
func (s *Sweep) Recording(t *trace.Trace, segmenting Segmenting) (tape.Cut, tape.Options) {
	summary := (*rows.Set)(t).Summary()
	return tape.Segmenting(segmenting).Cut(summary, s.AssumedBitrate), tape.Warmup(s.Warmup).Options(summary)
}
