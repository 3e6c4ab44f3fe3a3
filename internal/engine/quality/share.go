// Package quality is the mathematics of layered video: exact shares of a bitrate,
// playouts, and the spectrum and optimal polishing of Zink, Heckmann, Schmitt and
// Steinmetz. A video is the number of layers in each of its slots.
package quality

import (
	"cmp"
	"math/bits"
)

// Share is a fraction from 0 to 1. It is exact because bytes round down: in
// floating point, 0.6 of 5 bytes can come to 2. The zero value is None.
type Share struct{ part, whole uint64 }

// None and Full are the shares 0 and 1.
var (
	None = Share{}
	Full = Share{1, 1}
)

// Of returns part/whole, kept from 0 to 1.
func Of(part, whole int64) Share {
	switch {
	case part <= 0:
		return None
	case part >= whole:
		return Full
	}
	return Share{uint64(part), uint64(whole)}
}

// Times returns that share of amount, rounded down.
func (s Share) Times(amount int64) int64 {
	switch s.part {
	case 0:
		return 0
	case s.whole:
		return amount
	}
	high, low := bits.Mul64(uint64(amount), s.part)
	product, _ := bits.Div64(high, low, s.whole)
	return int64(product)
}

// Float returns the share as a number.
func (s Share) Float() float64 { return float64(s.part) / float64(max(s.whole, 1)) }

// Compare returns -1, 0 or 1 as s is below, at or above other.
func (s Share) Compare(other Share) int {
	if s.whole == other.whole || s.part == 0 || other.part == 0 {
		return cmp.Compare(s.part, other.part)
	}
	leftHigh, leftLow := bits.Mul64(s.part, other.whole)
	rightHigh, rightLow := bits.Mul64(other.part, s.whole)
	return cmp.Or(cmp.Compare(leftHigh, rightHigh), cmp.Compare(leftLow, rightLow))
}

// Min returns the lesser share.
func (s Share) Min(other Share) Share {
	if other.Compare(s) < 0 {
		return other
	}
	return s
}

// Layers returns how many of a video's equal layers the share covers: rounded
// down, but the base layer at least unless the share is None.
func (s Share) Layers(layers int) int {
	if s.part == 0 {
		return 0
	}
	return max(1, int(s.Times(int64(layers))))
}

// InLayers rounds the share as Layers does. With no layers it is unchanged.
func (s Share) InLayers(layers int) Share {
	if layers == 0 {
		return s
	}
	return Of(int64(s.Layers(layers)), int64(layers))
}
