package settings

import (
	"context"
	"errors"
	"path/filepath"
	"slices"

	"github.com/spf13/pflag"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/trace"
)

const mostSeeds = 10000

// BindSweep declares the flags that decide a sweep's figures, and returns a function
// that makes the sweep once they are set.
func BindSweep(flags *pflag.FlagSet) func() (harness.Sweep, error) {
	sweep, _ := BindDeployed(flags)
	return sweep
}

// BindDeployed is BindSweep for a command that reads traces, which the servers' configurations bear on.
func BindDeployed(flags *pflag.FlagSet) (func() (harness.Sweep, error), *Deployment) {
	sweep := harness.DefaultSweep()
	seeds, firstSeed := 1, uint64(1)
	Under(flags, Sweep, func() {
		Offer(flags.VarPF(List(&sweep.Policies, harness.ParsePolicies, func(s policies.Spec) string { return s.Text }),
			"policy", "", "policies, with parameters after colons (lru-k:k=3), or all"), policyWords()...)
		flags.Var(List(&sweep.CacheSizes, harness.ParseCacheSizes, harness.CacheSize.String),
			"cache-size", "sizes in bytes (10GiB), or as shares of the distinct bytes")
		flags.Var(List(&sweep.Segments, harness.ParseSegments, harness.Segmenting.String),
			"segment", "units of caching: whole, a size (1MiB) or a playing time (30s)")
		flags.Var(ValueOf("amount", &sweep.Warmup, harness.ParseWarmup, harness.Warmup.String),
			"warmup", "unscored start: a share of the rows (20%), a time (2h) or a row count")
		flags.Var(ValueOf("share", &sweep.Sample, harness.ParseSample, harness.Sample.String),
			"sample", "estimate from this share of the titles (10%), in a scaled cache")
		flags.Var(durationValue(&sweep.Window), "window", "also keep each metric for every stretch of this length, like 1h")
		flags.IntVar(&seeds, "seeds", seeds, "run each cell with this many seeds")
		flags.Uint64Var(&firstSeed, "seed", firstSeed, "the first seed")
	})
	var bandwidthPaths []string
	Under(flags, Quality, func() {
		flags.IntVar(&sweep.Layers, "layers", 0, "cut videos into this many equal layers, and score their quality")
		flags.Var(List(&bandwidthPaths, func(paths ...string) ([]string, error) { return paths, nil }, nil),
			"bandwidth", "bandwidth traces of the origin link, each with cells of its own")
		flags.Var(List(&sweep.Playouts, harness.ParsePlayouts, harness.Playout.String),
			"playout", "how hits are delivered: top-up, cached, drop:layers=K or polish:penalty=8:utility=1")
		flags.Var(rateValue(&sweep.AssumedBitrate), "assume-bitrate", "turns playing times into bytes where the trace has no bitrate")
	})
	Under(flags, Origin, func() {
		flags.Float64Var(&sweep.CostRatio, "cost-ratio", sweep.CostRatio, "cost of a byte from the origin over that of one to a viewer")
		flags.Var(durationValue(&sweep.OriginRTT), "origin-rtt", "round trip to the origin")
		flags.Var(rateValue(&sweep.OriginRate), "origin-rate", "speed of the origin link, for startup delays")
	})
	bandwidthOptions, deployment := BindBandwidth(flags), bindDeployment(flags)
	return func() (harness.Sweep, error) {
		if seeds < 1 || seeds > mostSeeds {
			return sweep, errors.New("seeds must be from 1 to 10,000")
		}
		sweep.Seeds = nil
		for i := range uint64(seeds) {
			sweep.Seeds = append(sweep.Seeds, firstSeed+i)
		}
		err := deployment.apply(&sweep)
		if err != nil {
			return sweep, err
		}
		if sweep.Bandwidths, err = openBandwidths(bandwidthPaths, *bandwidthOptions); err != nil {
			return sweep, err
		}
		return sweep, sweep.Check()
	}, deployment
}

func policyWords() (words []string) {
	for _, definition := range policies.All() {
		words = append(words, definition.Name+"\t"+definition.Summary)
	}
	return words
}

func openBandwidths(paths []string, options trace.BandwidthOptions) (opened []*trace.Bandwidth, _ error) {
	for i, path := range paths {
		if slices.Index(paths, path) < i {
			continue
		}
		bandwidth, err := OpenBandwidth(context.Background(), options, path)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(paths, func(other string) bool { return other != path && filepath.Base(other) == filepath.Base(path) }) {
			bandwidth.Name = filepath.ToSlash(path)
		}
		opened = append(opened, bandwidth)
	}
	return opened, nil
}
