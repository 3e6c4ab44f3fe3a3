package settings

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/trace"
)

// Generate makes a trace from the settings that its flags have been given.
type Generate func(context.Context) (*trace.Trace, error)

// Check finds bad settings without making the trace. It relies on generators
// checking their settings first, and their context next.
func (g Generate) Check(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	cancel()
	made, err := g(ctx)
	if err == nil {
		made.Close()
	} else if !errors.Is(err, context.Canceled) {
		return err
	}
	return nil
}

// Generator is one kind of workload or of link.
type Generator[Make Generate | GenerateLink] struct {
	Name, Summary, Example string
	// Bind declares the settings, at their defaults, in flags. One is "seed".
	Bind func(flags *pflag.FlagSet) Make
}

// Generators lists the generators.
var Generators = []Generator[Generate]{
	{"zipf", "Independent requests for whole objects, with Zipf popularity", "--requests 20M --objects 2M --skew 0.9", bindZipf},
	{"vod", "Viewers who play, stop and seek in films", "--titles 500 --viewings 20000 --drift 12h --classes 1Mbit:1,8Mbit:3", bindVoD},
	{"scenes", "Films whose segments have Zipf popularity, watched by classes of viewers in exact proportion", "--films 1 --scenes 10 --segment-length 30s --classes 64kbit:3,512kbit:1", bindScenes},
}

const laterKey = "later"

// addedLater marks a generator's flag that the first release lacked. Stored results hold
// the digest of a recipe, so such a flag joins that only when it changes something.
func addedLater(flags *pflag.FlagSet, name string) {
	_ = flags.SetAnnotation(name, laterKey, nil) // the flag exists
}

// InRecipe reports whether a generator's flag is part of the text that identifies its trace.
func InRecipe(flag *pflag.Flag) bool {
	_, later := flag.Annotations[laterKey]
	return !later || flag.Value.String() != flag.DefValue
}

const (
	skewHelp = "rank i has the weight 1/i^skew"
	seedHelp = "the same seed gives the same trace"
)

func bindZipf(flags *pflag.FlagSet) Generate {
	z := datasets.DefaultZipf()
	flags.Var(Count(&z.Requests), "requests", "rows to make")
	flags.Var(Count(&z.Objects), "objects", "objects to choose from")
	flags.Float64Var(&z.Skew, "skew", z.Skew, skewHelp)
	flags.Var(Bytes(&z.MedianSize), "size", "median object size")
	flags.Float64Var(&z.SizeSigma, "size-sigma", z.SizeSigma, "spread of the log-normal sizes; 0 makes them equal")
	flags.Float64Var(&z.Rate, "rate", z.Rate, "requests a second")
	flags.Uint64Var(&z.Seed, "seed", z.Seed, seedHelp)
	return func(ctx context.Context) (*trace.Trace, error) { return z.Generate(ctx) }
}

func bindVoD(flags *pflag.FlagSet) Generate {
	v := datasets.DefaultVoD()
	lengths := units.FormatDuration(v.MinLength) + "-" + units.FormatDuration(v.MaxLength)
	flags.Var(Count(&v.Titles), "titles", "films to choose from")
	flags.Var(Count(&v.Viewings), "viewings", "viewings to make")
	flags.Float64Var(&v.ArrivalRate, "arrival-rate", v.ArrivalRate, "viewings a second, as a Poisson process")
	flags.Float64Var(&v.Skew, "skew", v.Skew, skewHelp)
	flags.Var(durationValue(&v.Drift), "drift", "mean time for which a title keeps its rank (default for ever)")
	flags.Var(rangeValue("range", &v.MinLength, &v.MaxLength, units.ParseDuration, lengths), "length", "playing time of a film")
	flags.Var(List(&v.Bitrates, Each(units.ParseRate), FormatRate), "bitrates", "each film has one of these")
	flags.Var(rangeValue("range", &v.MinSize, &v.MaxSize, units.ParseBytes, ""), "title-size", "size of a film, like 600MB-1GB; its bitrate then follows")
	Under(flags, Viewers, func() {
		flags.Float64Var(&v.StopShare, "stop-share", v.StopShare, "share of viewers who stop early")
		flags.Var(durationValue(&v.SeekInterval), "seek-interval", "mean playing time between seeks; 0 for none")
		flags.Var(durationValue(&v.SeekDistance), "seek-distance", "mean length of a seek")
		flags.Float64Var(&v.RewindShare, "rewind-share", v.RewindShare, "share of seeks that go backwards")
		flags.Float64Var(&v.InterruptShare, "interrupt-share", v.InterruptShare, "share of viewers with one more event: a stop or a forward seek")
		flags.Float64Var(&v.Unevenness, "unevenness", v.Unevenness, "chance of skipping a film's dullest scene")
		flags.BoolVar(&v.JoinSeeks, "join-seeks", v.JoinSeeks, "write a viewing as one row, as long as all that it plays, for caches of whole films")
		addedLater(flags, "join-seeks")
		flags.Var(List(&v.Classes, Each(parseClass), nil), "classes", "viewers' access rates and weights, like 1Mbit:0.3,8Mbit:0.7 (default unlimited)")
	})
	flags.Var(durationValue(&v.Piece), "piece", "write an HLS-like log, with a request for each piece of this playing time")
	flags.Uint64Var(&v.Seed, "seed", v.Seed, seedHelp)
	return func(ctx context.Context) (*trace.Trace, error) { return v.Generate(ctx) }
}

// parseClass reads a viewer class: a rate, with an optional colon and weight.
func parseClass(text string) (class datasets.ViewerClass, err error) {
	rate, weight, weighted := strings.Cut(text, ":")
	if class.Rate, err = units.ParseRate(rate); err != nil {
		return class, err
	}
	if class.Weight = 1; weighted {
		if class.Weight, err = strconv.ParseFloat(weight, 64); err != nil {
			return class, fmt.Errorf("%q is not a viewer class; write it like 2Mbit:0.3", text)
		}
	}
	return class, nil
}
