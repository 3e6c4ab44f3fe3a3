package datasets_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v within %v", what, got, want, tolerance)
	}
}

// TestLRUOnZipfMatchesChesApproximation holds the generator and the harness to theory.
func TestLRUOnZipfMatchesChesApproximation(t *testing.T) {
	zipf := datasets.Zipf{Requests: 400_000, Objects: 5000, Skew: 0.8, MedianSize: 1, Rate: 1, Seed: 3}
	total := 0.0
	for rank := 1.0; rank <= 5000; rank++ {
		total += math.Pow(rank, -0.8)
	}
	var held, hits float64
	for window := 500.0; held < 500; window++ {
		held, hits = 0, 0
		for rank := 1.0; rank <= 5000; rank++ {
			share := math.Pow(rank, -0.8) / total
			held, hits = held-math.Expm1(-share*window), hits-share*math.Expm1(-share*window)
		}
	}
	got := trial.Run(t, trial.Keep(zipf.Generate(t.Context()))(t), "--policy lru --cache-size 500 --warmup 5%")[0]
	near(t, "the hit ratio", got.HitRatio, hits, 0.004)
}

func TestZipfSizesAreLogNormal(t *testing.T) {
	zipf := datasets.DefaultZipf()
	zipf.Requests, zipf.Skew = 20000, 0
	var logs []float64
	for _, r := range trial.Requests(t, trial.Keep(zipf.Generate(t.Context()))(t)) {
		logs = append(logs, math.Log(float64(r.Size)))
	}
	mean, deviation := stat.MeanStdDev(logs, nil)
	near(t, "the median", math.Exp(mean), 16384, 600)
	near(t, "sigma", deviation, 1.2, 0.03)
}

// viewings generates hour-long films with only the habits that change sets.
func viewings(t *testing.T, change func(*datasets.VoD)) (all [][]trace.Request) {
	t.Helper()
	vod := datasets.DefaultVoD()
	vod.MinLength, vod.MaxLength, vod.StopShare, vod.SeekInterval = time.Hour, time.Hour, 0, 0
	change(&vod)
	generated := trial.Keep(vod.Generate(t.Context()))(t)
	if notes := generated.Notes(); len(notes) > 0 {
		t.Errorf("the trace needed mending: %v", notes)
	}
	index := map[string]int{}
	for _, r := range trial.Requests(t, generated) {
		if _, seen := index[r.Viewing]; !seen {
			index[r.Viewing], all = len(all), append(all, nil)
		}
		all[index[r.Viewing]] = append(all[index[r.Viewing]], r)
	}
	return all
}

func share(all [][]trace.Request, has func([]trace.Request) bool) float64 {
	return 1 - float64(len(slices.DeleteFunc(slices.Clone(all), has)))/float64(len(all))
}

func TestArrivalsArePoisson(t *testing.T) {
	all := viewings(t, func(*datasets.VoD) {})
	var gaps []float64
	for i := 1; i < len(all); i++ {
		gaps = append(gaps, all[i][0].Time.Sub(all[i-1][0].Time).Seconds())
	}
	mean, deviation := stat.MeanStdDev(gaps, nil)
	near(t, "the mean gap", mean, 10, 0.5)
	near(t, "its deviation", deviation, 10, 0.7)
}

func TestViewersStopAndHaveClasses(t *testing.T) {
	all := viewings(t, func(v *datasets.VoD) {
		v.StopShare, v.Classes = 0.3, []datasets.ViewerClass{{Rate: 1e6, Weight: 1}, {Rate: 8e6, Weight: 3}}
	})
	near(t, "stops", share(all, func(v []trace.Request) bool { return v[0].Length < v[0].Size }), 0.3, 0.03)
	near(t, "slow viewers", share(all, func(v []trace.Request) bool { return v[0].ClientBitrate == 1e6 }), 0.25, 0.03)
	all = viewings(t, func(v *datasets.VoD) { v.InterruptShare = 0.5 })
	near(t, "interruptions", share(all, func(v []trace.Request) bool { return v[0].Length < v[0].Size }), 0.5, 0.03)
	near(t, "forward seeks", share(all, func(v []trace.Request) bool { return len(v) == 2 }), 0.23, 0.03)
}

func TestSeeksGoBothWaysWithoutAPause(t *testing.T) {
	var seeks, rewinds, played float64
	for _, v := range viewings(t, func(v *datasets.VoD) { v.SeekInterval, v.SeekDistance = 20*time.Minute, time.Minute }) {
		for i, r := range v {
			lasts := float64(r.Length) * 8 / float64(r.Bitrate)
			if played += lasts; i+1 < len(v) {
				near(t, "the pause", v[i+1].Time.Sub(r.Time).Seconds(), lasts, 1.1e-6)
				if seeks++; v[i+1].Offset < r.Offset+r.Length {
					rewinds++
				}
			}
		}
	}
	near(t, "minutes between seeks", played/seeks/60, 20, 1)
	near(t, "rewinds", rewinds/seeks, 0.3, 0.02)
}

func TestJoinedSeeksKeepWhoWatchesHowMuch(t *testing.T) {
	interrupted := func(joined bool) [][]trace.Request {
		return viewings(t, func(v *datasets.VoD) { v.SeekInterval, v.InterruptShare, v.JoinSeeks = 0, 1, joined })
	}
	apart, joined := interrupted(false), interrupted(true)
	if share(apart, func(rows []trace.Request) bool { return len(rows) > 1 }) < 0.2 || len(joined) != len(apart) {
		t.Fatalf("few of %d viewings seek, or %d are left", len(apart), len(joined))
	}
	for i, rows := range apart {
		var played int64
		for _, row := range rows {
			played += row.Length
		}
		if one := joined[i][0]; len(joined[i]) != 1 || one.Object != rows[0].Object || !one.Time.Equal(rows[0].Time) || one.Length != played {
			t.Fatalf("%+v became %+v", rows, joined[i])
		}
	}
}

func TestInterestIsUneven(t *testing.T) {
	all := viewings(t, func(v *datasets.VoD) { v.Titles, v.Unevenness = 1, 0.9 })
	var watched []float64
	for scene := range int64(16) {
		watched = append(watched, share(all, func(v []trace.Request) bool {
			middle := v[0].Size * (2*scene + 1) / 32
			return slices.ContainsFunc(v, func(r trace.Request) bool { return r.Offset <= middle && middle < r.Offset+r.Length })
		}))
	}
	if slices.Min(watched) > 0.4 || slices.IsSorted(watched) || watched[0] != 1 {
		t.Errorf("scenes were watched by %v", watched)
	}
}

func TestPopularityDrifts(t *testing.T) {
	isFirstTitle := func(v []trace.Request) bool { return v[0].Object == "1" }
	near(t, "the hit's late share", share(viewings(t, func(*datasets.VoD) {})[3000:], isFirstTitle), 0.1, 0.03)
	near(t, "the same with drift", share(viewings(t, func(v *datasets.VoD) { v.Drift = time.Hour })[3000:], isFirstTitle), 0, 0.03)
}

func TestTheSeedDecidesTheTrace(t *testing.T) {
	generate := func(seed uint64) []trace.Request {
		return slices.Concat(viewings(t, func(v *datasets.VoD) { v.Seed, v.Viewings, v.Piece, v.StopShare = seed, 20, time.Minute, 0.5 })...)
	}
	if !slices.Equal(generate(1), generate(1)) || slices.Equal(generate(1), generate(2)) {
		t.Error("want the same trace for one seed, and another for another")
	}
}
