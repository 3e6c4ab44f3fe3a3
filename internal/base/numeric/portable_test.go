package numeric

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func TestAgreesWithTheMathPackage(t *testing.T) {
	random := NewRandom(1, 0)
	for range 10000 {
		x := random.Between(-50, 50)
		if got, want := Exp(x), math.Exp(x); math.Abs(got/want-1) > 1e-13 {
			t.Fatalf("Exp(%v) = %v, want %v", x, got, want)
		}
		if got := Log(math.Exp(x)); math.Abs(got-x) > 1e-13 {
			t.Fatalf("Log(e^%v) = %v", x, got)
		}
	}
}

func TestDistributionsHaveTheirMoments(t *testing.T) {
	random := NewRandom(2, 0)
	var normal, exponential []float64
	for range 100000 {
		normal = append(normal, random.Normal())
		exponential = append(exponential, random.Exponential(2))
	}
	if mean, deviation := stat.MeanStdDev(normal, nil); math.Abs(mean) > 0.02 || math.Abs(deviation-1) > 0.02 {
		t.Errorf("normal: mean %v, deviation %v", mean, deviation)
	}
	if mean, deviation := stat.MeanStdDev(exponential, nil); math.Abs(mean-2) > 0.04 || math.Abs(deviation-2) > 0.04 {
		t.Errorf("exponential: mean %v, deviation %v", mean, deviation)
	}
}
