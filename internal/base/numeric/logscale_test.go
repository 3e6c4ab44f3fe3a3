package numeric_test

import (
	"math"
	"testing"

	"github.com/streamreplay/replay/internal/base/numeric"
)

func TestStepsCoverEveryNumberOnce(t *testing.T) {
	for scale := range numeric.LogScale(8) {
		next := int64(0)
		for step := 0; next >= 0; step++ {
			least, width := scale.Least(step), scale.Width(step)
			if least != next || scale.Step(least) != step || scale.Step(least+width-1) != step || step >= 64<<scale || width > max(1, least>>scale) {
				t.Fatalf("scale %d: step %d is %d numbers from %d, want it to start at %d", scale, step, width, least, next)
			}
			next += width
		}
		if next != math.MinInt64 {
			t.Errorf("scale %d ends at %d", scale, next-1)
		}
	}
}
