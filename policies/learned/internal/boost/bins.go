package boost

import (
	"math"
	"slices"
)

// binned is the examples with each value replaced by the number of its bin.
type binned struct {
	width  int
	bins   []uint8     // row after row
	bounds [][]float32 // by feature: the greatest value of each bin
}

func binsOf(examples *Examples) binned {
	rows := examples.Len()
	width := len(examples.features) / rows
	b := binned{width, make([]uint8, len(examples.features)), make([][]float32, width)}
	sample := make([]float32, min(rows, mostForBounds))
	for feature := range width {
		for i := range sample {
			row := int(int64(i) * int64(rows) / int64(len(sample)))
			sample[i] = examples.features[row*width+feature]
		}
		b.bounds[feature] = boundsOf(sample)
	}
	for row := range rows {
		for feature, value := range examples.features[row*width:][:width] {
			if bounds := b.bounds[feature]; value > bounds[0] {
				bin, _ := slices.BinarySearch(bounds, value)
				b.bins[row*width+feature] = uint8(bin)
			}
		}
	}
	return b
}

// boundsOf sorts the values, and shares them evenly among bins without parting equal ones.
func boundsOf(values []float32) (bounds []float32) {
	slices.Sort(values)
	for first, next := 0, 1; next < len(values) && len(bounds) < mostBins-1; next++ {
		fairShare := (len(values) - first) / (mostBins - len(bounds))
		if values[next] != values[next-1] && next-first >= fairShare {
			bounds, first = append(bounds, float32((float64(values[next-1])+float64(values[next]))/2)), next
		}
	}
	return append(bounds, math.MaxFloat32)
}
