package papers

import (
	"context"
	"slices"
	"time"

	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/internal/engine/quality"
	"github.com/streamreplay/replay/trace"
)

func (p *polishing) find(ctx context.Context, in Input) (found Findings, err error) {
	p.seeds = in.Case.Seeds
	// Each kind of video has its own random stream. After an error there are no more.
	generate := func(stream uint64, from func(seed uint64) ([]video, error)) (made videos) {
		for i := 0; i < len(p.seeds) && err == nil; i++ {
			var ofSeed []video
			ofSeed, err = from(numeric.NewRandom(p.seeds[i], stream).Uint64())
			made = append(made, ofSeed)
		}
		return made
	}
	if slices.Contains(p.parts, examplesPart) {
		plain, twoRegions := generate(0, p.walk(ctx, p.videos, p.exampleSlots, nil)), generate(1, p.walk(ctx, p.videos, p.exampleSlots, p.regions))
		if err == nil {
			p.addExample(&found, plain)
			p.addTwoRegionExample(&found, twoRegions)
		}
	}
	if slices.Contains(p.parts, sweepsPart) {
		plain, twoRegions := generate(2, p.walk(ctx, p.videos, p.walkSlots, nil)), generate(3, p.walk(ctx, p.videos, p.walkSlots, p.regions))
		if flows := generate(4, p.tfrc(ctx)); err == nil {
			p.addSweeps(&found, plain, flows, twoRegions)
			if in.Case.Name == "" {
				found.Worths = slices.Concat(p.weighOptimum("7", plain), p.weighOptimum("9", flows), p.weighOptimum("12", twoRegions))
			}
		}
	}
	if slices.Contains(p.parts, replacementPart) {
		if cached := generate(5, p.walk(ctx, int64(len(p.weights)), p.cachedSlots, nil)); err == nil {
			p.addReplacement(&found, cached)
			if in.Case.Name == "" {
				found.Worths = append(found.Worths, p.weighWeights(cached)...)
			}
		}
	}
	return found, err
}

func (p *polishing) walk(ctx context.Context, count, slots int64, regions []datasets.Region) func(uint64) ([]video, error) {
	return func(seed uint64) ([]video, error) {
		return datasets.BirthDeath{
			Layers: zinkLayers, Slots: slots, Change: 1 / p.stablePeriod, Upward: p.walkKind == upwardWalk, Regions: regions, Flows: count, Seed: seed,
		}.Walks(ctx)
	}
}

func (p *polishing) tfrc(ctx context.Context) func(uint64) ([]video, error) {
	return func(seed uint64) ([]video, error) {
		network := datasets.DefaultTFRC()
		network.Queue, network.Flows, network.Seed = p.queue, p.videos, seed
		network.Duration = time.Duration(p.tfrcSlots) * network.Interval
		bandwidth, err := network.Generate(ctx)
		if err != nil {
			return nil, err
		}
		return each(bandwidth.Flows, p.carriedBy), nil
	}
}

// carriedBy returns the whole layers that a flow has room for in each slot.
func (p *polishing) carriedBy(flow trace.Flow) video {
	rates := each(flow.Samples, func(sample trace.Sample) int64 { return int64(sample.Bitrate) })
	fullRate := zinkLayers * p.layerRate
	if fullRate == 0 {
		fullRate = slices.Max(rates)
	}
	return each(rates, func(rate int64) uint8 { return uint8(quality.Of(rate, fullRate).Times(zinkLayers)) })
}

// video is the layers in each slot.
type video = []uint8

// videos has some for each seed.
type videos [][]video

// after applies a method to every video.
func (v videos) after(method func(video) video) videos {
	return each(v, func(ofSeed []video) []video { return each(ofSeed, method) })
}

// mean measures every video, and returns each seed's mean.
func (v videos) mean(measure func(video) float64) []float64 {
	return each(v, func(ofSeed []video) float64 { return mean(each(ofSeed, measure)) })
}

func spectrum(v video) float64 { return quality.SpectrumOf(v).Value() }
func segments(v video) float64 { return float64(quality.SpectrumOf(v).Layers()) }

func optimal(utility quality.Utility, penalty float64) func(video) video {
	polisher := quality.NewPolisher(utility, penalty)
	return func(v video) video { return polisher.Polish(nil, v) }
}

func heuristic(dropped int) func(video) video {
	return func(v video) video { return quality.DropTop(v, zinkLayers, dropped) }
}
