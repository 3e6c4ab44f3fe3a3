package classic

import (
	"cmp"
	"slices"
	"testing"

	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/policies/order"
)

func TestSortFallingAgreesWithTheLibrary(t *testing.T) {
	random := numeric.NewRandom(1, 0)
	for round := range 4 * mostSorted {
		// From one major rank to all different, and from even to crowded at one end.
		majorBits, minorBits := random.UintN(65), random.UintN(55)
		entries := make([]order.Entry, 1+round%mostSorted)
		for i, tie := range random.Perm(len(entries)) {
			major := random.Uint64() >> majorBits >> (random.UintN(64) * uint(round%2))
			entries[i] = order.Entry{Rank: order.Rank{Major: major, Minor: uint64(tie) << minorBits}, Segment: segment(i)}
		}
		want, got := slices.Clone(entries), make([]order.Entry, len(entries))
		slices.SortFunc(want, func(a, b order.Entry) int {
			return cmp.Or(cmp.Compare(b.Major, a.Major), cmp.Compare(b.Minor, a.Minor))
		})
		if sortFalling(got, entries); !slices.Equal(got, want) {
			t.Fatalf("round %d: got %v, want %v", round, got, want)
		}
	}
}
