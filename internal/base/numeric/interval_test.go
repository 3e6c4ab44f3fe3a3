package numeric

import (
	"math"
	"testing"
)

func TestMatchesThePrintedTable(t *testing.T) {
	// Deviation 1 and two degrees of freedom, for which t is 4.303.
	if got := EstimateOf([]float64{1, 2, 3}); got.Mean != 2 || math.Abs(got.High-2-4.303/math.Sqrt(3)) > 1e-3 {
		t.Errorf("got %+v", got)
	}
}
