package classic

import (
	"testing"

	"github.com/streamreplay/replay/internal/base/flat"
)

// BenchmarkDrawingAlone is the least that hyperbolic and lhd can take for an eviction with a
// million segments held: it reads their 64 samples, and ranks nothing.
func BenchmarkDrawingAlone(b *testing.B) {
	const evictions = 1_000_000
	held := pool[tenure]{states: flat.Make[tenure](1 << 20), drawn: make([]tenure, 64)}
	for i := range held.states {
		held.states[i].accesses = 1 // untouched memory would all be one page
	}
	for b.Loop() {
		for range evictions {
			held.sample()
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*evictions), "ns/eviction")
}
