package numeric

import "math/bits"

// LogScale has 2^Scale steps for each doubling. Numbers below 2^(Scale+1) have a
// step each, and no step is numbered 64<<Scale or more.
// It is for histograms that must cover any range in little memory.
type LogScale uint

// Step returns the step of a number that is not negative.
func (s LogScale) Step(number int64) int {
	shift := bits.Len64(uint64(number)|1<<s) - 1 - int(s)
	return shift<<s + int(number>>(shift&63))
}

// Width returns how many numbers a step holds.
func (s LogScale) Width(step int) int64 { return 1 << max(0, step>>s-1) }

// Least returns the first number of a step.
func (s LogScale) Least(step int) int64 {
	shift := max(0, step>>s-1)
	return int64(step-shift<<s) << shift
}

// Middle returns the mean of a step's numbers.
func (s LogScale) Middle(step int) float64 {
	return float64(s.Least(step)) + float64(float64(s.Width(step)-1)/2)
}
