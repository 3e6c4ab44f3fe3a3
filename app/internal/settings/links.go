package settings

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/trace"
)

// GenerateLink makes a trace from the settings that its flags have been given.
type GenerateLink func(context.Context) (*trace.Bandwidth, error)

// LinkGenerators lists the generators of bandwidth traces.
var LinkGenerators = []Generator[GenerateLink]{
	{"tfrc", "Bandwidth of a TCP-friendly stream that shares a bottleneck with TCP", "--bottleneck 15Mbit --tcp-flows 15 --flows 20", bindTFRC},
	{"birth-death", "Bandwidth that walks up and down by one layer at a time", "--layers 5 --regions 3-5,0-3 --flows 100", bindBirthDeath},
}

func bindFlows(flags *pflag.FlagSet, flows *int64, seed *uint64) {
	flags.Var(Count(flows), "flows", "flows in the file, each made independently")
	flags.Uint64Var(seed, "seed", *seed, "the same seed gives the same trace")
}

func bindTFRC(flags *pflag.FlagSet) GenerateLink {
	t := datasets.DefaultTFRC()
	flags.Var(rateValue(&t.Bottleneck), "bottleneck", "rate of the shared link")
	flags.Var(Count(&t.TCPFlows), "tcp-flows", "endless TCP transfers that compete with the stream")
	flags.Var(durationValue(&t.RTT), "rtt", "round trip with nothing queued")
	flags.Var(Choice(&t.Queue, datasets.RED, datasets.DropTail), "queue", "drop early at random, or only when the buffer is full")
	flags.Var(durationValue(&t.Duration), "duration", "length of each flow")
	flags.Var(durationValue(&t.Interval), "interval", "length of a sample")
	bindFlows(flags, &t.Flows, &t.Seed)
	return func(ctx context.Context) (*trace.Bandwidth, error) { return t.Generate(ctx) }
}

func bindBirthDeath(flags *pflag.FlagSet) GenerateLink {
	b, regions := datasets.DefaultBirthDeath(), ""
	flags.Var(Count(&b.Layers), "layers", "most layers that the link carries")
	flags.Var(Count(&b.Slots), "slots", "slots in each flow")
	flags.Var(Func("chance", "1/3", func(text string) (err error) {
		b.Change, err = parseChange(text)
		b.Upward = text == upwardWalk
		return err
	}), "change", "chance that a slot differs from the last; zink is the paper's rate, 1 - 1/√3 each way; zink-upward tries a birth at that rate, and failing that a death")
	flags.StringVar(&regions, "regions", "", "quality regions: how many, or a `list` of layer ranges with optional lengths, like 3-5,0-3:2 (default one, from 0 to --layers)")
	flags.Var(rateValue(&b.LayerRate), "layer-rate", "rate of one layer")
	flags.Var(durationValue(&b.Slot), "slot", "length of a slot")
	bindFlows(flags, &b.Flows, &b.Seed)
	return func(ctx context.Context) (_ *trace.Bandwidth, err error) {
		if b.Regions, err = parseRegions(regions, b.Layers); err != nil {
			return nil, fmt.Errorf("--regions: %w", err)
		}
		return b.Generate(ctx)
	}
}

const upwardWalk = "zink-upward"

func parseChange(text string) (float64, error) {
	switch text {
	case "zink":
		return datasets.ZinkChange, nil
	case upwardWalk:
		return datasets.ZinkUpwardChange, nil
	}
	above, below, isFraction := strings.Cut(text, "/")
	if !isFraction {
		below = "1"
	}
	numerator, aboveErr := strconv.ParseFloat(above, 64)
	denominator, belowErr := strconv.ParseFloat(below, 64)
	if aboveErr != nil || belowErr != nil {
		return 0, errors.New("write it like 0.25, 1/3, zink or zink-upward")
	}
	return numerator / denominator, nil
}

func parseRegions(text string, layers int64) (regions []datasets.Region, err error) {
	if count, err := strconv.ParseInt(text, 10, 64); err == nil {
		return descendingRegions(count, layers)
	}
	if text == "" {
		return nil, nil
	}
	for item := range strings.SplitSeq(text, ",") {
		band, weight, weighted := strings.Cut(strings.TrimSpace(item), ":")
		low, high, isRange := strings.Cut(band, "-")
		if !isRange {
			high = low
		}
		if !weighted {
			weight = "1"
		}
		var region datasets.Region
		var errs [3]error
		region.Low, errs[0] = strconv.ParseInt(low, 10, 64)
		region.High, errs[1] = strconv.ParseInt(high, 10, 64)
		region.Weight, errs[2] = strconv.ParseFloat(weight, 64)
		if errors.Join(errs[:]...) != nil || region.Weight == 0 {
			return nil, fmt.Errorf("%q is not a region; write it like 3-5, or 3-5:2 for twice the length", item)
		}
		regions = append(regions, region)
	}
	return regions, nil
}

// descendingRegions steps a band of half the layers down from the top to the bottom.
func descendingRegions(count, layers int64) (regions []datasets.Region, err error) {
	if count < 1 || count > 1e6 {
		return nil, errors.New("their number must be from 1 to 1M")
	}
	if count == 1 {
		return nil, nil
	}
	width := max(1, layers/2)
	for left := count - 1; left >= 0; left-- {
		low := ((layers-width)*left + (count-1)/2) / (count - 1)
		regions = append(regions, datasets.Region{Low: low, High: low + width})
	}
	return regions, nil
}
