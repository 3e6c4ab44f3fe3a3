package settings

import (
	"context"
	"errors"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/pflag"

	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/trace"
)

// scenes is the workload of Wang et al. Nothing is sampled but each scene's
// skew and the order of the viewers, so a replay scores their model exactly.
type scenes struct {
	films, scenes, segments int64
	segmentLength           time.Duration
	bitrate                 int64
	classes                 []datasets.ViewerClass
	groups                  int64
	filmSkew                float64
	equalPeaks              bool
	seed                    uint64
}

func bindScenes(flags *pflag.FlagSet) Generate {
	s := scenes{films: 10, scenes: 1, segments: 10, segmentLength: 300 * time.Second, bitrate: 512e3, groups: 10, seed: 1}
	flags.Var(Count(&s.films), "films", "films to make")
	flags.Var(Count(&s.scenes), "scenes", "scenes in a film; each has a Zipf curve with a random skew from 0 to 1")
	flags.Var(Count(&s.segments), "segments", "segments in a scene")
	flags.Var(durationValue(&s.segmentLength), "segment-length", "playing time of a segment; replay with the same --segment")
	flags.Var(rateValue(&s.bitrate), "bitrate", "full rate of every film")
	flags.Var(List(&s.classes, Each(parseClass), nil), "classes", "a group of viewers: access rates and head counts, like 64kbit:3,512kbit:1 (default one, unlimited)")
	flags.Var(Count(&s.groups), "groups", "groups that watch a segment of the first film, on average")
	flags.Float64Var(&s.filmSkew, "film-skew", s.filmSkew, "film i has the weight 1/i^film-skew")
	flags.BoolVar(&s.equalPeaks, "equal-peaks", s.equalPeaks, "give all scenes the same groups at their start, rather than on average")
	flags.Uint64Var(&s.seed, "seed", s.seed, seedHelp)
	return func(ctx context.Context) (*trace.Trace, error) { return s.generate(ctx) }
}

func (s scenes) segmentBytes() float64 {
	return math.Floor(float64(s.bitrate) * float64(s.segmentLength.Milliseconds()) / 8000)
}

func (s scenes) check() error {
	const mostAccesses, largestFilm = 5e6, 1 << 50
	viewers := 0.0
	for _, class := range s.classes {
		if viewers += class.Weight; class.Weight < 1 || class.Weight != math.Trunc(class.Weight) {
			return errors.New("scenes: each class needs a whole number of viewers, like 64kbit:3")
		}
	}
	filmSegments := float64(s.scenes) * float64(s.segments)
	switch {
	case min(s.films, s.scenes, s.segments, s.groups) < 1:
		return errors.New("scenes: films, scenes, segments and groups must each be 1 or more")
	case float64(s.films)*filmSegments*float64(s.groups)*viewers > mostAccesses:
		return errors.New("scenes: films x scenes x segments x groups x viewers in a group must be 5M or fewer")
	case s.segmentBytes() < 1 || s.segmentBytes()*filmSegments > largestFilm:
		return errors.New("scenes: bitrate x segment-length must be a byte or more, and make films of 1PiB or less")
	case !(s.filmSkew >= 0 && s.filmSkew <= 10):
		return errors.New("scenes: film-skew must be from 0 to 10")
	}
	return nil
}

func (s scenes) generate(ctx context.Context) (*trace.Trace, error) {
	if len(s.classes) == 0 {
		s.classes = []datasets.ViewerClass{{Weight: 1}}
	}
	if err := s.check(); err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	skews, segmentBytes := numeric.NewRandom(s.seed, 1), int64(s.segmentBytes())
	var requests []trace.Request
	for film := range s.films {
		request := trace.Request{Object: strconv.FormatInt(film+1, 10), Size: s.scenes * s.segments * segmentBytes, Bitrate: s.bitrate}
		for scene := range s.scenes {
			// A curve only falls, so a group starts with the scene and leaves part-way.
			groups := append(s.curve(film, skews.Float64()), 0)
			for watched := int64(1); watched <= s.segments; watched++ {
				request.Offset, request.Length = scene*s.segments*segmentBytes, watched*segmentBytes
				requests = s.appendGroups(requests, request, groups[watched-1]-groups[watched])
			}
		}
	}
	numeric.NewRandom(s.seed, 2).Shuffle(len(requests), func(i, j int) { requests[i], requests[j] = requests[j], requests[i] })
	for i := range requests {
		requests[i].Time = time.Unix(int64(i)*int64(arrivalGap/time.Second), 0)
	}
	return trace.New(ctx, "scenes", slices.Values(requests))
}

const arrivalGap = time.Minute

// curve returns the groups that watch each segment of a scene: one at least.
func (s scenes) curve(film int64, skew float64) (groups []int64) {
	weights, sum := make([]float64, s.segments), 0.0
	for i := range weights {
		weights[i] = numeric.Pow(float64(i+1), -skew)
		sum += weights[i]
	}
	peak := float64(s.groups) * numeric.Pow(float64(film+1), -s.filmSkew)
	if !s.equalPeaks {
		peak *= float64(s.segments) / sum
	}
	for _, weight := range weights {
		groups = append(groups, max(1, int64(math.Round(peak*weight))))
	}
	return groups
}

func (s scenes) appendGroups(requests []trace.Request, request trace.Request, groups int64) []trace.Request {
	for _, class := range s.classes {
		request.ClientBitrate = class.Rate
		for range groups * int64(class.Weight) {
			requests = append(requests, request)
		}
	}
	return requests
}
