package datasets

import (
	"cmp"
	"context"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/trace"
)

// Zipf is independent requests for whole objects, which are named by rank from 1.
type Zipf struct {
	Requests, Objects int64
	// Skew gives rank i the weight 1/i^Skew.
	Skew float64
	// Sizes are log-normal, with this median in bytes and this standard
	// deviation of their logarithm. A SizeSigma of 0 makes them equal.
	MedianSize int64
	SizeSigma  float64
	// Rate is requests a second, evenly spaced.
	Rate float64
	Seed uint64
}

// DefaultZipf returns what `replay generate zipf` makes with no flags.
func DefaultZipf() Zipf {
	return Zipf{Requests: 1e6, Objects: 1e5, Skew: 0.9, MedianSize: 16 << 10, SizeSigma: 1.2, Rate: 1000, Seed: 1}
}

// Generate makes the trace.
func (z Zipf) Generate(ctx context.Context) (*trace.Trace, error) {
	const name, largestSize = "zipf", 1 << 50
	err := check(name,
		rule{z.Requests > 0, "requests must be 1 or more"},
		rule{z.Objects > 0 && z.Objects <= maxCatalog, "objects must be from 1 to 500M"},
		rule{z.Skew >= 0 && z.Skew <= 10, "skew must be from 0 to 10"},
		rule{z.MedianSize > 0 && z.MedianSize <= largestSize, "size must be from 1 byte to 1PiB"},
		rule{z.SizeSigma >= 0 && z.SizeSigma <= 10, "size-sigma must be from 0 to 10"},
		rule{z.Rate > 0 && float64(z.Requests)/z.Rate*1e6 < rows.MaxTime, "rate must be above 0, and fit the requests in 18,000 years"})
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	popularity := newZipfSampler(z.Objects, z.Skew)
	sizes, random := flat.Make[int64](int(z.Objects)), numeric.NewRandom(z.Seed, 1)
	for object := range sizes {
		size := float64(float64(z.MedianSize) * numeric.Exp(float64(z.SizeSigma*random.Normal())))
		sizes[object] = int64(max(1, min(size+0.5, largestSize)))
	}
	random = numeric.NewRandom(z.Seed, 2)
	var made int64
	draws := make([]uint64, rows.BatchRows)
	return build(ctx, name, func(raw *rows.Raw) {
		// Separate short loops let the processor overlap their memory misses.
		draws = draws[:min(rows.BatchRows, z.Requests-made)]
		for i := range draws {
			draws[i] = random.Uint64()
			raw.Time = append(raw.Time, int64(float64(made)*1e6/z.Rate))
			made++
		}
		for i, draw := range draws {
			draws[i] = uint64(popularity.pick(draw))
		}
		for _, object := range draws {
			raw.Object.AddNumber(object + 1)
			raw.Size = append(raw.Size, sizes[object])
		}
	})
}
