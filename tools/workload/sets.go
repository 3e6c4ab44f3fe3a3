package workload

import (
	"context"
	"time"

	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/trace"
)

// films is Nie's workload, with half the viewers stopping early and a seek
// every half hour, after a change.
func films(change func(*datasets.VoD)) func(context.Context, uint64) (*trace.Trace, error) {
	return func(ctx context.Context, seed uint64) (*trace.Trace, error) {
		v := datasets.DefaultVoD()
		v.Titles, v.Viewings, v.Skew, v.StopShare, v.Seed = 100, 2000, 0.729, 0.5, seed
		v.MinLength, v.MaxLength, v.MinSize, v.MaxSize = 80*time.Minute, 80*time.Minute, 600e6, 1000e6
		change(&v)
		return v.Generate(ctx)
	}
}

// The workloads that playhead has targets on.
var (
	Nie  = Workload{"Nie's workload", "60s", []string{"5%", "10%"}, films(func(*datasets.VoD) {})}
	Wide = Workload{"2,000 titles", "60s", []string{"2%"}, films(func(v *datasets.VoD) { v.Titles, v.Viewings = 2000, 8000 })}
)

// Tuning and judging use different seeds, counted up from these.
const (
	FirstJudgingSeed = 1
	FirstTuningSeed  = 101
)

var sizes = []string{"1%", "5%", "20%"}

// Tuning is what playhead's constants were chosen on.
var Tuning = []Workload{
	Nie, Wide,
	{"drift", "60s", sizes, films(func(v *datasets.VoD) { v.Titles, v.Viewings, v.Drift = 500, 5000, 3*time.Hour })},
	{"seeks", "60s", sizes, films(func(v *datasets.VoD) { v.SeekInterval, v.Unevenness = 3*time.Minute, 0.5 })},
	{"sparse", "60s", sizes, films(func(v *datasets.VoD) { v.Titles, v.ArrivalRate = 300, 0.001 })},
	{"pieces", "whole", sizes, films(func(v *datasets.VoD) { v.Viewings, v.Piece = 800, 20*time.Second })},
	{"whole films", "whole", sizes, films(func(v *datasets.VoD) { v.Titles, v.Viewings = 300, 4000 })},
	{"habits", "30s", sizes, mixed(service{titles: 300, viewings: 4000, skew: 0.9, arrivalGap: 10, length: 2400, browsers: 0.4, resumers: 0.3, stopAfter: 4000, seekAfter: 900, seekLength: 60, pauseAfter: 900})},
	{"releases", "60s", sizes, mixed(service{titles: 400, viewings: 5000, skew: 0.8, arrivalGap: 60, length: 2400, shelfLife: 7200, stopAfter: 4000, introSkippers: 0.6})},
	{"hls", "whole", sizes, mixed(service{titles: 100, viewings: 2500, skew: 0.9, arrivalGap: 4, length: 900, browsers: 0.3, stopAfter: 1500, seekAfter: 600, seekLength: 30, pauseAfter: 1200, delivery: hls, piece: 6})},
	{"anonymous", "whole", sizes, mixed(service{titles: 100, viewings: 2000, skew: 0.9, arrivalGap: 4, length: 900, stopAfter: 1500, delivery: anonymous, piece: 10})},
	{"live", "whole", []string{"0.1%", "0.5%", "2%"}, mixed(service{titles: 30, viewings: 2000, skew: 0.7, arrivalGap: 3, length: 3000, live: true, stopAfter: 600, seekAfter: 1500, seekLength: 60, delivery: hls, piece: 6})},
	{"ranged", "8MiB", sizes, mixed(service{titles: 150, viewings: 2000, skew: 0.8, arrivalGap: 10, length: 1500, stopAfter: 1500, seekAfter: 700, delivery: ranged, piece: 20})},
	{"downloads", "16MiB", sizes, mixed(service{titles: 300, viewings: 4000, skew: 0.8, arrivalGap: 10, length: 1500, stopAfter: 3000, resumers: 0.2, delivery: download})},
	{"blocks", "1MiB", sizes, mixed(blocks{count: 80_000, files: 10, blocksPerFile: 3000})},
	{"zipf", "whole", sizes, mixed(popular{count: 200_000, objects: 40_000, skew: 0.8})},
	{"short zipf", "whole", sizes, mixed(popular{count: 10_000, objects: 2000, skew: 0.9})},
	{"drifting", "whole", sizes, mixed(popular{count: 200_000, objects: 20_000, skew: 0.9, drifts: 10})},
	{"upsets", "whole", sizes, mixed(popular{count: 200_000, objects: 20_000, skew: 1, upsets: 4})},
	{"news", "whole", sizes, mixed(news{objects: 25_000, life: 600})},
	{"recent", "whole", sizes, mixed(recent{count: 150_000, lag: 500})},
	{"short recent", "whole", sizes, mixed(recent{count: 10_000, lag: 60})},
	{"loops", "whole", sizes, mixed(loop{1000, 40}, loop{10_000, 6}, popular{count: 60_000, objects: 10_000, skew: 0.9})},
	{"scans", "whole", sizes, mixed(scans{12, 6000, 0.4}, popular{count: 100_000, objects: 10_000, skew: 0.9})},
}

// Judging is what playhead is judged on.
var Judging = []Workload{
	Nie, Wide,
	{"Drifting popularity", "60s", sizes, films(func(v *datasets.VoD) { v.Titles, v.Viewings, v.Skew, v.Drift = 300, 4000, 1, time.Hour })},
	{"Heavy seeking", "30s", sizes, films(func(v *datasets.VoD) {
		v.Viewings, v.SeekInterval, v.SeekDistance, v.RewindShare = 1200, 90*time.Second, 10*time.Minute, 0.5
	})},
	{"Sparse viewers", "60s", sizes, films(func(v *datasets.VoD) { v.Titles, v.Viewings, v.Skew, v.ArrivalRate = 150, 1500, 0.9, 0.0003 })},
	{"Browsers, resumers and pauses", "16MiB", sizes, mixed(service{
		titles: 200, viewings: 4000, skew: 0.7, arrivalGap: 15, length: 3600, day: 30_000,
		browsers: 0.55, resumers: 0.4, introSkippers: 0.5, stopAfter: 6000, seekAfter: 1500, pauseAfter: 600,
	})},
	{"New releases", "30s", sizes, mixed(service{titles: 600, viewings: 5000, skew: 1, arrivalGap: 30, length: 1200, shelfLife: 2400, browsers: 0.2, seekAfter: 1200, seekLength: 90})},
	{"HLS log", "whole", sizes, mixed(service{titles: 60, viewings: 1200, skew: 1, arrivalGap: 8, length: 1200, resumers: 0.2, stopAfter: 900, seekAfter: 400, seekLength: 120, pauseAfter: 700, delivery: hls, piece: 4})},
	{"HLS log without clients", "whole", sizes, mixed(service{titles: 200, viewings: 2500, skew: 1.1, arrivalGap: 6, length: 600, browsers: 0.3, seekAfter: 900, seekLength: 45, delivery: anonymous, piece: 6})},
	{"Live HLS", "whole", []string{"0.1%", "0.5%", "2%"}, mixed(service{titles: 12, viewings: 1200, skew: 1, arrivalGap: 8, length: 5000, live: true, browsers: 0.3, stopAfter: 800, pauseAfter: 2000, delivery: hls, piece: 4})},
	{"Byte ranges among web objects", "2MiB", sizes, mixed(
		service{titles: 120, viewings: 1200, skew: 0.9, arrivalGap: 33, length: 500, browsers: 0.3, seekAfter: 400, seekLength: 40, delivery: ranged, piece: 8},
		popular{count: 60_000, objects: 20_000, skew: 0.9},
	)},
	{"Downloads", "4MiB", sizes, mixed(service{titles: 500, viewings: 4000, skew: 1, arrivalGap: 20, length: 400, shelfLife: 9000, browsers: 0.2, delivery: download})},
	{"Zipf", "whole", sizes, mixed(popular{count: 250_000, objects: 100_000, skew: 1})},
	{"Drifting Zipf", "whole", sizes, mixed(popular{count: 200_000, objects: 10_000, skew: 0.75, drifts: 4, upsets: 2})},
	{"Short-lived objects", "whole", sizes, mixed(news{objects: 15_000, life: 2500}, recent{count: 60_000, lag: 150})},
	{"Loops and scans", "whole", sizes, mixed(loop{3000, 15}, scans{7, 9000, 0.3}, popular{count: 80_000, objects: 15_000, skew: 1, drifts: 2})},
}
