package flat_test

import (
	"testing"

	"github.com/streamreplay/replay/internal/base/flat"
)

func TestSetRangeSetsJustThoseBits(t *testing.T) {
	const bits = 200
	for first := range bits {
		for end := first; end <= bits; end++ {
			set := flat.NewBits(bits)
			set.SetRange(first, end)
			for i := range 64 * len(set) {
				if set.Has(uint32(i)) != (first <= i && i < end) {
					t.Fatalf("from %d to %d: bit %d is wrong", first, end, i)
				}
			}
		}
	}
}

func TestAppendKeepsTheValuesOfArraysThatItDiscards(t *testing.T) {
	var values []int
	for i := range 2 << 20 {
		values = flat.Append(values, i)
	}
	for i, value := range values {
		if value != i {
			t.Fatalf("value %d is %d", i, value)
		}
	}
}
