package papers

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/streamreplay/replay/app/internal/settings"
	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/quality"
)

func init() { registerComputation("polishing", bindPolishing) }

// The paper's layers, and the parameters of its examples.
const (
	zinkLayers     = 5
	exampleUtility = quality.Flat
	examplePenalty = 8
)

// polishing is the settings of Zink's experiments.
type polishing struct {
	videos                                          int64 // for each seed
	walkSlots, tfrcSlots, exampleSlots, cachedSlots int64
	stablePeriod                                    float64
	walkKind                                        walkKind
	repeats                                         bool
	penalties                                       []float64
	regions                                         []datasets.Region
	queue                                           datasets.Queue
	layerRate                                       int64 // 0 for a share of each flow's peak

	weights            []float64
	freed              float64
	replacementUtility quality.Utility
	replacementPenalty float64

	parts []part
	seeds []uint64
}

// walkKind is whether a birth and a death are as likely, or the birth is tried first.
type walkKind string

const (
	evenWalk   walkKind = "even"
	upwardWalk walkKind = "upward"
)

// part is a group of experiments that can be run without the others.
type part string

const (
	examplesPart    part = "examples"    // figures 3 and 11, and table 1
	sweepsPart      part = "sweeps"      // figures 7 to 10, 12 and 13
	replacementPart part = "replacement" // figure 15 and table 2
)

var allParts = []part{examplesPart, sweepsPart, replacementPart}

func bindPolishing(flags *pflag.FlagSet) Computation {
	p := &polishing{
		videos: 5, walkSlots: 1200, tfrcSlots: 400, exampleSlots: 400, cachedSlots: 60, stablePeriod: 3,
		penalties: []float64{1, 2, 4, 8, 15, 30, 50, 100}, regions: []datasets.Region{{Low: 2, High: 5}, {Low: 0, High: 3}}, queue: datasets.RED,
		weights: []float64{3, 3, 3, 2, 2, 2, 1, 1, 1, 1}, freed: 0.25, replacementUtility: exampleUtility, replacementPenalty: examplePenalty,
		parts: allParts, walkKind: evenWalk, repeats: true,
	}
	count := func(target *int64, name string, low, high int64, help string) {
		flags.Var(settings.ValueOf("count", target, between(units.ParseCount, low, high), func(n int64) string { return fmt.Sprint(n) }), name, help)
	}
	number := func(target *float64, name string, low, high float64, help string) {
		flags.Var(settings.ValueOf("number", target, between(parseNumber, low, high), formatNumber), name, help)
	}
	count(&p.videos, "videos", 1, 1000, "videos for each seed, in figures 3 to 13")
	count(&p.walkSlots, "walk-slots", 2, 100_000, "slots of a video in figures 7, 8, 12 and 13")
	count(&p.tfrcSlots, "tfrc-slots", 2, 10_000, "slots of a video in figures 9 and 10")
	count(&p.exampleSlots, "example-slots", 2, 100_000, "slots of a video in figures 3 and 11")
	count(&p.cachedSlots, "cached-slots", 2, 10_000, "slots of a video in table 2")
	number(&p.stablePeriod, "stable-period", 1, 1e6, "mean slots between a walk's changes")
	flags.Var(settings.Choice(&p.walkKind, evenWalk, upwardWalk), "walk", "whether a birth and a death are as likely, or the birth is tried first")
	flags.BoolVar(&p.repeats, "repeats", p.repeats, "also judge numbers that follow from others, and table 2 by video rather than by group")
	flags.Var(settings.List(&p.penalties, parsePenalties, formatNumber), "penalties", "the values of p, rising")
	flags.Var(settings.List(&p.regions, exactly(2, parseRegion), formatRegion), "regions", "the layers of the two quality regions, like 2-5,0-3")
	flags.Var(settings.Choice(&p.queue, datasets.RED, datasets.DropTail), "tfrc-queue", "the bottleneck's queue")
	flags.Var(settings.ValueOf("rate", &p.layerRate, parseLayerRate, settings.FormatRate), "tfrc-layer-rate", "a layer's rate, or peak for a fifth of each flow's highest")
	flags.Var(settings.List(&p.weights, exactly(len(paperRemoved), between(parseNumber, 0, 1e6)), formatNumber), "weights", "the popularity of each video in table 2")
	number(&p.freed, "freed", 0, 1, "the share of the space that the replacement frees")
	flags.Var(settings.ValueOf("utility", &p.replacementUtility, quality.ParseUtility, quality.Utility.String), "replacement-utility", "u in table 2")
	number(&p.replacementPenalty, "replacement-penalty", 0, 1e9, "p in table 2")
	flags.Var(settings.List(&p.parts, settings.Each(parsePart), func(p part) string { return string(p) }), "parts", "the experiments to run")
	return p.find
}

func parseNumber(text string) (float64, error) { return strconv.ParseFloat(text, 64) }
func formatNumber(value float64) string        { return strconv.FormatFloat(value, 'f', -1, 64) }

func between[Number int64 | float64](parse func(string) (Number, error), low, high Number) func(string) (Number, error) {
	return func(text string) (Number, error) {
		value, err := parse(text)
		if inRange := value >= low && value <= high; err != nil || !inRange { // NaN is in no range
			return 0, fmt.Errorf("%q is not a number from %s to %s", text, formatNumber(float64(low)), formatNumber(float64(high)))
		}
		return value, nil
	}
}

func exactly[Item any](count int, parse func(string) (Item, error)) func(...string) ([]Item, error) {
	return func(texts ...string) ([]Item, error) {
		if len(texts) != count {
			return nil, fmt.Errorf("it takes %d values, not %d", count, len(texts))
		}
		return settings.Each(parse)(texts...)
	}
}

func parsePenalties(texts ...string) ([]float64, error) {
	penalties, err := settings.Each(between(parseNumber, 0, 1e9))(texts...)
	if err == nil && (len(penalties) < 2 || len(penalties) > 100 || !slices.IsSorted(penalties)) {
		err = errors.New("it takes from 2 to 100 penalties, in rising order")
	}
	return penalties, err
}

func parseRegion(text string) (datasets.Region, error) {
	lowText, highText, _ := strings.Cut(text, "-")
	low, lowErr := between(units.ParseCount, 0, zinkLayers)(lowText)
	high, highErr := between(units.ParseCount, low, zinkLayers)(highText)
	if lowErr != nil || highErr != nil {
		return datasets.Region{}, fmt.Errorf("%q is not a range of layers within 0-%d", text, zinkLayers)
	}
	return datasets.Region{Low: low, High: high}, nil
}

func formatRegion(r datasets.Region) string { return fmt.Sprintf("%d-%d", r.Low, r.High) }

func parsePart(text string) (part, error) {
	if !slices.Contains(allParts, part(text)) {
		return "", fmt.Errorf("%q is not one of %v", text, allParts)
	}
	return part(text), nil
}

func parseLayerRate(text string) (int64, error) {
	if text == "peak" {
		return 0, nil
	}
	return units.ParseRate(text)
}
