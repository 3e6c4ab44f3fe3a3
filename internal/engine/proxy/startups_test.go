package proxy

import (
	"slices"
	"testing"

	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/internal/engine/tape"
)

// One table serves every round, so counts left behind in it would show.
func TestStartupsComeBackSorted(t *testing.T) {
	random, byFlow := numeric.NewRandom(1, 0), make([]startups, 1)
	for _, count := range []int{10, 30_000, 300, 30_000} {
		var waits []uint32
		var want, got []int64
		for i := range count {
			size := 1 + random.Int64N([]int64{3, 1000, 2 * tape.StartupBytes}[i%3])
			waits, want = append(waits, uint32(min(size, tape.StartupBytes))), append(want, 8*min(size, tape.StartupBytes))
		}
		byFlow[0].addWhole(waits)
		for range count {
			want = append(want, random.Int64N(10*tape.StartupBytes))
			byFlow[0].add(want[len(want)-1], 1)
		}
		byFlow[0].each(func(bits, starts int64) { got = append(got, slices.Repeat([]int64{bits}, int(starts))...) })
		if slices.Sort(want); !slices.Equal(got, want) {
			t.Errorf("%d starts came back as %d, or out of order", len(want), len(got))
		}
		resetStartups(byFlow)
	}
}
