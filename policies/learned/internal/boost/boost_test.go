package boost_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/streamreplay/replay/policies/learned/internal/boost"
)

// When one tree can fit the labels exactly, each removes a tenth of the error that is left.
func TestAStepIsApproachedGeometrically(t *testing.T) {
	var examples boost.Examples
	for i := range 1000 {
		examples.Add([]float32{7, float32(i % 10)}, float64(i%10/5*8))
	}
	for _, trees := range []int{0, 1, 16} {
		model, left := boost.Train(&examples, trees, rand.New(rand.NewPCG(1, 2))), 4*math.Pow(0.9, float64(trees))
		for value, want := range map[float32]float64{-1e9: left, 4: left, 5: 8 - left, 1e9: 8 - left} {
			if got := model.Predict([]float32{7, value}); math.Abs(got-want) > 1e-9 {
				t.Errorf("with %d trees, %v gives %v, want %v", trees, value, got, want)
			}
		}
	}
}

func TestItSeesThroughNoiseToAnInteraction(t *testing.T) {
	dice := rand.New(rand.NewPCG(3, 4))
	draw := func() ([]float32, float64) {
		x := []float32{dice.Float32(), dice.Float32(), dice.Float32(), dice.Float32(), dice.Float32()}
		return x, float64(10*x[0]*x[1] + 3*x[2]) // with a variance of 5.6
	}
	var examples boost.Examples
	for range 10_000 {
		features, label := draw()
		examples.Add(features, label+dice.NormFloat64())
	}
	model, squares := boost.Train(&examples, 48, dice), 0.0
	for range 1000 {
		features, label := draw()
		squares += math.Pow(model.Predict(features)-label, 2) / 1000
	}
	if squares > 0.1 {
		t.Errorf("the mean squared error on new rows is %v", squares)
	}
}

func TestTooFewExamplesGiveTheirMean(t *testing.T) {
	var examples boost.Examples
	for i := range 39 { // two leaves need 40
		examples.Add([]float32{float32(i)}, float64(i))
		if got := boost.Train(&examples, 8, rand.New(rand.NewPCG(5, 6))).Predict([]float32{0}); got != float64(i)/2 {
			t.Errorf("%d examples give %v", i+1, got)
		}
	}
}
