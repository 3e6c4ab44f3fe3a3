package video

import (
	"math"

	"github.com/streamreplay/replay/internal/base/numeric"
)

// entropySums holds the sums of p and of p log p, from which an entropy follows at any scale.
type entropySums struct {
	count         int64
	total, logged float64
}

func exactSums(popularities []float64) entropySums {
	sums := entropySums{count: int64(len(popularities))}
	for _, p := range popularities {
		sums.total += p
		sums.logged += float64(p * numeric.Log(p))
	}
	return sums
}

func roughSums(popularities []float64) entropySums {
	sums := entropySums{count: int64(len(popularities))}
	for _, p := range popularities {
		sums.total += p
		sums.logged += float64(p * roughLog(p))
	}
	return sums
}

// roughLogError bounds the distance of roughLog from the natural logarithm.
const roughLogError = 0.03

// roughLog reads a number's bits as its base 2 logarithm, which they fall short of by 0 to 0.0861.
func roughLog(x float64) float64 {
	return float64(float64(int64(math.Float64bits(x)))*(math.Ln2/(1<<52))) - (1023-0.043)*math.Ln2
}
