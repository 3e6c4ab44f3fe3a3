package playhead

import "math"

// Ages, counts and distances are learned in bands that widen as they go:
// 0, 1, 2, 3, 4-5, 6-7, 8-11, 12-15 and so on, two to a doubling.
const bands = 80

func bandOf(n int64) int {
	short := (n - 2) & ((n - 2) >> 63) // of 2; a branch would be mispredicted
	// A float's exponent and the first bit of its mantissa count half doublings.
	return min(int(math.Float64bits(float64(n-short))>>51)-2*1023+int(short), bands-1)
}

// bandStarts has each band's least value, and the end of the last.
var bandStarts = func() (starts [bands + 1]int64) {
	starts[1] = 1
	for band := 2; band <= bands; band++ {
		starts[band] = int64(2+band%2) << (band/2 - 1)
	}
	return starts
}()

// bandWidths are powers of two, so to multiply by their inverses is to divide exactly.
var bandWidths, inverseWidths = func() (widths, inverses [bands]float64) {
	for band := range widths {
		widths[band] = float64(bandStarts[band+1] - bandStarts[band])
		inverses[band] = 1 / widths[band]
	}
	return widths, inverses
}()

func bandWidth(band int) float64 { return bandWidths[band] }
