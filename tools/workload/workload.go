// Package workload makes the traces that playhead is tuned and judged on. Its
// own generators share no behaviour with those in datasets, so that the policy
// meets habits that it was not designed around.
package workload

import (
	"context"
	"slices"
	"sort"
	"time"

	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/trace"
)

// Workload is a trace and the cells to run on it.
type Workload struct {
	Name, Segment string
	CacheSizes    []string
	Generate      func(ctx context.Context, seed uint64) (*trace.Trace, error)
}

// source makes requests, in any order.
type source interface {
	requests(numeric.Random) []trace.Request
}

// mixed is several sources at once.
func mixed(sources ...source) func(context.Context, uint64) (*trace.Trace, error) {
	return func(ctx context.Context, seed uint64) (*trace.Trace, error) {
		var all []trace.Request
		for i, s := range sources {
			all = append(all, s.requests(numeric.NewRandom(seed, uint64(i)))...)
		}
		return trace.New(ctx, "workload", slices.Values(all))
	}
}

func at(seconds float64) time.Time { return time.UnixMicro(int64(seconds * 1e6)) }

func logNormal(random numeric.Random, median, sigma float64) float64 {
	return float64(median * numeric.Exp(float64(sigma*random.Normal())))
}

// pareto draws a heavy-tailed value from 0 up, with the given median.
func pareto(random numeric.Random, median float64) float64 {
	return float64(median * (1/(1-random.Float64()) - 1))
}

// zipf holds the cumulative weights of ranks.
type zipf []float64

func newZipf(ranks int, skew float64) zipf {
	z, sum := make(zipf, ranks), 0.0
	for i := range z {
		sum += numeric.Pow(float64(i+1), -skew)
		z[i] = sum
	}
	return z
}

func (z zipf) pick(random numeric.Random) int {
	return sort.SearchFloat64s(z, random.Float64()*z[len(z)-1])
}
