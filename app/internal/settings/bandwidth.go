package settings

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/pflag"

	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/trace"
)

// BindBandwidth declares the flags, and returns the options that they fill.
func BindBandwidth(flags *pflag.FlagSet) *trace.BandwidthOptions {
	options := &trace.BandwidthOptions{}
	Under(flags, Links, func() {
		flags.Var(Func("unit", "", func(text string) (err error) {
			options.TimeUnit, err = units.ParseTimeUnit(text)
			return err
		}), "time-unit", "of a bandwidth table's times, like ms (default s)")
		flags.Var(Func("unit", "", func(text string) (err error) {
			options.RateUnit, err = units.ParseRateUnit(text)
			return err
		}), "rate-unit", "of a bandwidth table's rates, like kbit/s (default bit/s, or Mbit/s without a header)")
		flags.StringVar(&options.PacketType, "packet-type", "", "the `type` of flow to take from an ns-2 trace, like tcp, or all (default tcpFriend, if there is any)")
	})
	return options
}

// OpenBandwidth reads files, folders and globs as one trace.
func OpenBandwidth(ctx context.Context, options trace.BandwidthOptions, args ...string) (*trace.Bandwidth, error) {
	merged, err := MergeInputs(ctx, trace.Options{}, args)
	if err != nil {
		return nil, err
	}
	opened, err := trace.OpenBandwidth(ctx, options, merged.Files...)
	if err != nil {
		return nil, err
	}
	opened.Name = merged.Name
	return opened, nil
}

// DescribeBandwidth says in one line what a trace was read as, and what it holds. Its
// mean counts every flow alike, as viewings do.
func DescribeBandwidth(bandwidth *trace.Bandwidth) string {
	flows := bandwidth.Flows
	if len(flows) == 0 {
		return "no flows"
	}
	mean := 0.0
	for _, flow := range flows {
		mean += flow.Mean() / float64(len(flows))
	}
	count := "1 flow"
	if len(flows) > 1 {
		count = units.FormatCount(int64(len(flows))) + " flows"
	}
	line := fmt.Sprintf("%s %s, mean %s", count, lengths(flows), rate(mean))
	if bandwidth.Source == "" {
		return line
	}
	return "read as " + bandwidth.Source + ": " + line
}

func lengths(flows []trace.Flow) string {
	byLength := func(a, b trace.Flow) int { return cmp.Compare(a.Duration(), b.Duration()) }
	shortest, longest := slices.MinFunc(flows, byLength), slices.MaxFunc(flows, byLength)
	switch {
	case longest.Duration() == 0:
		return "at a constant rate"
	case seconds(shortest) == seconds(longest):
		return "of " + seconds(longest) + " s"
	}
	return "of " + seconds(shortest) + " to " + seconds(longest) + " s"
}

func seconds(flow trace.Flow) string {
	return strconv.FormatFloat(float64(flow.Duration().Round(time.Millisecond))/1e9, 'f', -1, 64)
}

// rate keeps more digits than units.FormatRate, for checking against a data set's own figure.
func rate(bitrate float64) string {
	if bitrate < 1e4 {
		return units.FormatRate(bitrate)
	}
	tenths := int64(bitrate/100 + 0.5)
	return fmt.Sprintf("%s.%d kbit/s", units.FormatCount(tenths/10), tenths%10)
}
