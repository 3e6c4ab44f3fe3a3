package numeric

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Estimate is a mean with its 95% interval.
type Estimate struct{ Mean, Low, High float64 }

// EstimateOf uses Student's t. A single value has no width.
func EstimateOf(values []float64) Estimate {
	mean, deviation := stat.MeanStdDev(values, nil)
	if len(values) < 2 {
		return Estimate{mean, mean, mean}
	}
	count := float64(len(values))
	half := distuv.StudentsT{Sigma: 1, Nu: count - 1}.Quantile(0.975) * deviation / math.Sqrt(count)
	return Estimate{mean, mean - half, mean + half}
}
