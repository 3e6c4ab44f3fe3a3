// Package basis is what a result keeps beside its metrics, so that whoever
// reads it later can tell how far to trust them.
package basis

import (
	"fmt"

	"github.com/streamreplay/replay/internal/base/units"
)

// Basis says what a result's figures rest on. It is stored with the result, and
// is all zeros in one from a release that did not keep it.
type Basis struct {
	// Rows and Bytes are the whole trace's, at full quality.
	Rows  int64 `json:"rows"`
	Bytes int64 `json:"bytes"`
	// The unscored rows are those of the warm-up, and the late ones: rows after
	// it, of paced viewings that began in it.
	UnscoredRows  int64 `json:"unscored_rows,omitempty"`
	UnscoredBytes int64 `json:"unscored_bytes,omitempty"`
	LateRows      int64 `json:"late_rows,omitempty"`
	LateBytes     int64 `json:"late_bytes,omitempty"`

	Sample   Sample   `json:"sample,omitzero"`
	Verdicts Verdicts `json:"verdicts,omitzero"`
}

// Sample describes the replay that an estimate was scaled up from.
type Sample struct {
	Misses       int64 `json:"misses"`
	SegmentsHeld int64 `json:"segments_held"`
	// Cramped is set if the scaled cache is smaller than both the real one and the sample.
	Cramped bool `json:"cramped,omitempty"`
	// Shortfall is how far the byte-hit ratio is below that of the model that scales
	// it. The model's correction is of no use to a policy that is nothing like it.
	Shortfall float64 `json:"shortfall,omitempty"`
}

// Coverage says what the warm-up left out of a result, or is empty.
func (b Basis) Coverage() string {
	if b.UnscoredRows == 0 {
		return ""
	}
	line := fmt.Sprintf("%s of the bytes went unscored: %s of %s rows", units.FormatShare(float64(b.UnscoredBytes)/float64(b.Bytes)),
		units.FormatCount(b.UnscoredRows), units.FormatCount(b.Rows))
	if b.LateRows > 0 {
		line += ", " + units.FormatCount(b.LateRows) + " of them after the warm-up"
	}
	return line
}
