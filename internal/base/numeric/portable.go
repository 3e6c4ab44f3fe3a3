// Package numeric has logarithmic scales, confidence intervals, and arithmetic and
// randomness that give the same bits on every platform. The math package does not
// promise that: it has assembly for some processors, and compilers fuse a*b+c
// unless the product is wrapped in float64(), as it is here.
package numeric

import (
	"math"
	"math/rand/v2"
)

// Log returns the natural logarithm of a finite x > 0.
func Log(x float64) float64 {
	mantissa, exponent := math.Frexp(x)
	if mantissa < math.Sqrt2/2 {
		mantissa, exponent = mantissa*2, exponent-1
	}
	// log m = 2 atanh z, whose series converges fast for |z| < 0.18.
	z := (mantissa - 1) / (mantissa + 1)
	square, sum := z*z, 0.0
	for _, coefficient := range [...]float64{1. / 21, 1. / 19, 1. / 17, 1. / 15, 1. / 13, 1. / 11, 1. / 9, 1. / 7, 1. / 5, 1. / 3, 1} {
		sum = float64(sum*square) + coefficient
	}
	return float64(2*z*sum) + float64(float64(exponent)*math.Ln2)
}

// Exp returns e to the power x.
func Exp(x float64) float64 {
	x = max(-800, min(800, x))
	doublings := math.Round(x / math.Ln2)
	rest := x - float64(doublings*math.Ln2)
	sum := 0.0
	for _, coefficient := range [...]float64{
		1. / 479001600, 1. / 39916800, 1. / 3628800, 1. / 362880, 1. / 40320, 1. / 5040,
		1. / 720, 1. / 120, 1. / 24, 1. / 6, 1. / 2, 1, 1,
	} {
		sum = float64(sum*rest) + coefficient
	}
	return math.Ldexp(sum, int(doublings))
}

// Pow returns x to the power y, for x > 0.
func Pow(x, y float64) float64 { return Exp(float64(y * Log(x))) }

// Random is a seeded source whose distributions are portable.
type Random struct{ *rand.Rand }

// NewRandom returns one of a seed's many independent streams.
func NewRandom(seed, stream uint64) Random {
	return Random{rand.New(rand.NewPCG(Mix(seed), Mix(stream^Mix(seed))))}
}

// Mix scrambles a number; no two numbers give the same result.
func Mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Between draws uniformly from low to high.
func (r Random) Between(low, high float64) float64 { return low + float64(r.Float64()*(high-low)) }

// Exponential draws a waiting time with the given mean.
func (r Random) Exponential(mean float64) float64 { return float64(-mean * Log(1-r.Float64())) }

// Normal draws from the standard normal distribution, by the polar method.
func (r Random) Normal() float64 {
	for {
		x, y := r.Between(-1, 1), r.Between(-1, 1)
		if square := float64(x*x) + float64(y*y); square > 0 && square < 1 {
			return float64(x * math.Sqrt(-2*Log(square)/square))
		}
	}
}
