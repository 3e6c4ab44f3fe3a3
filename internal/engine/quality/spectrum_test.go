package quality

import (
	"math"
	"testing"

	"pgregory.net/rapid"
)

func TestSpectrumExamples(t *testing.T) {
	if s := SpectrumOf([]uint8{0, 2, 2, 1, 3}); s.Value() != 2 || s.Changes() != 3 || s.MeanLayers() != 1.6 {
		t.Errorf("got %v, %v changes, mean %v", s.Value(), s.Changes(), s.MeanLayers())
	}
	if s := SpectrumOf([]uint8{4, 4}); s.Value() != 0 || s.Changes() != 0 {
		t.Errorf("a steady video gave %v, %v changes", s.Value(), s.Changes())
	}
}

func TestSpectrumMatchesItsDefinition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		video := rapid.SliceOf(rapid.Uint8()).Draw(t, "video")
		var steps []float64
		var sum, want float64
		for slot := 1; slot < len(video); slot++ {
			if video[slot] != video[slot-1] {
				steps, sum = append(steps, float64(video[slot])), sum+float64(video[slot])
			}
		}
		for _, step := range steps {
			want += math.Pow(step-sum/float64(len(steps)), 2)
		}
		if got := SpectrumOf(video).Value(); math.Abs(got-want) > 1e-6 {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}
