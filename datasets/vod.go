package datasets

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/streamreplay/replay/trace"
)

// VoD is viewers who arrive at random and play films, which are named by their
// first rank, from 1.
type VoD struct {
	Titles, Viewings int64
	// ArrivalRate is viewings a second, as a Poisson process.
	ArrivalRate float64
	// Skew gives rank i the weight 1/i^Skew.
	Skew float64
	// Drift is the mean time for which a title keeps its rank, or 0 for ever.
	Drift time.Duration

	// Lengths are uniform from MinLength to MaxLength.
	MinLength, MaxLength time.Duration
	// Each title has one of Bitrates, in bit/s, unless MaxSize is set: then its
	// size is uniform from MinSize to MaxSize, and its bitrate follows.
	Bitrates         []int64
	MinSize, MaxSize int64

	// StopShare of the viewers stop at a uniformly chosen point.
	StopShare float64
	// SeekInterval is the mean playing time between seeks, or 0 for none.
	// SeekDistance is their mean length, and RewindShare of them go backwards.
	SeekInterval, SeekDistance time.Duration
	RewindShare                float64
	// InterruptShare of the viewers have exactly one more event, at a uniformly
	// chosen point: a stop or a forward seek, with equal chance.
	InterruptShare float64
	// Unevenness, from 0 to 1, is the chance of skipping a film's dullest scene.
	// Each of its sixteen scenes has its own dullness.
	Unevenness float64
	// JoinSeeks makes a viewing one stretch from the film's start, as long as all that
	// it plays. A cache of whole films then cannot hit on what the same viewing fetched.
	JoinSeeks bool

	// Classes are the viewers' access rates. With none they are unlimited.
	Classes []ViewerClass
	// Piece, if set, gives what an HLS log would: an unpaced request for each
	// piece of this playing time, with its title and position.
	Piece time.Duration
	Seed  uint64
}

// ViewerClass is an access rate in bit/s, and its weight among the classes.
type ViewerClass struct {
	Rate   int64
	Weight float64
}

// DefaultVoD returns what `replay generate vod` makes with no flags.
func DefaultVoD() VoD {
	return VoD{
		Titles: 200, Viewings: 4000, ArrivalRate: 0.1, Skew: 0.8,
		MinLength: 40 * time.Minute, MaxLength: 100 * time.Minute, Bitrates: []int64{2e6, 4e6, 6e6},
		StopShare: 0.4, SeekInterval: 30 * time.Minute, SeekDistance: 5 * time.Minute, RewindShare: 0.3, Seed: 1,
	}
}

// Generate makes the trace.
func (v VoD) Generate(ctx context.Context) (*trace.Trace, error) {
	const name, longest, fastest, largest = "vod", 1000 * time.Hour, int64(100e9), 1 << 45
	err := check(name,
		rule{v.Titles > 0 && v.Titles <= maxCatalog/10, "titles must be from 1 to 50M"},
		rule{v.Viewings > 0, "viewings must be 1 or more"},
		rule{v.ArrivalRate > 0 && float64(v.Viewings)/v.ArrivalRate < 3e10, "arrival-rate must be above 0, and fit the viewings in 900 years"},
		rule{v.Skew >= 0 && v.Skew <= 10, "skew must be from 0 to 10"},
		rule{v.MinLength >= time.Second && v.MinLength <= v.MaxLength && v.MaxLength <= longest, "length must be from 1s to 1000h, the shorter first"},
		rule{v.MaxSize == 0 || v.MinSize > 0 && v.MinSize <= v.MaxSize && v.MaxSize <= largest, "title-size must be from 1 byte to 32TiB, the smaller first"},
		rule{v.MaxSize > 0 || len(v.Bitrates) > 0 && slices.Min(v.Bitrates) >= 8000 && slices.Max(v.Bitrates) <= fastest, "bitrates must be from 8kbit to 100Gbit"},
		rule{isShare(v.StopShare) && isShare(v.RewindShare) && isShare(v.InterruptShare) && isShare(v.Unevenness), "shares and unevenness must be from 0 to 1"},
		rule{v.SeekInterval == 0 || v.SeekInterval >= time.Second, "seek-interval must be 0, or 1s or more"},
		rule{v.SeekDistance >= time.Second, "seek-distance must be 1s or more"},
		rule{v.Drift == 0 || v.Drift >= time.Second, "drift must be 0, or 1s or more"},
		rule{v.Piece == 0 || v.Piece >= 100*time.Millisecond, "piece must be 0, or 100ms or more"},
		rule{!slices.ContainsFunc(v.Classes, func(c ViewerClass) bool { return c.Rate <= 0 || !(c.Weight > 0 && c.Weight < 1e9) }), "each class needs a rate and a weight above 0"})
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	return build(ctx, name, newCinema(v).fill)
}
