package harness_test

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/reports/columns"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

func TestMain(m *testing.M) {
	// Defaults only: -rapid.seed and -rapid.checks still override them.
	if err := errors.Join(flag.Set("rapid.seed", "1"), flag.Set("rapid.checks", "1000")); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

var modelled = columns.Named("requests", "accesses", "hits", "bytes_requested", "bytes_hit", "origin_bytes", "transfer_cost",
	"viewings", "delayed_starts", "startup_delay_mean_s", "startup_delay_p50_s", "startup_delay_p95_s", "startup_delay_p99_s",
	"quality_hit_ratio", "spectrum", "mean_layers", "layer_changes", "starved_ratio", "segments_held", "bytes_held", "evictions",
	"origin_requests", "peak_bytes_held")

func differences(got, want harness.Result, compared []columns.Column) (found []string) {
	for _, column := range compared {
		a, b := column.Value(&got), column.Value(&want)
		bothUndefined := math.IsNaN(a) && (math.IsNaN(b) || math.IsInf(b, 0))
		if a != b && !bothUndefined && (column.Count != nil || !(math.Abs(a-b) <= 1e-9*math.Abs(b))) {
			found = append(found, fmt.Sprintf("%s is %v, want %v", column.Name, a, b))
		}
	}
	return found
}

// drawRequests makes small traces full of ties, each with its own mix of features.
func drawRequests(t *rapid.T) []trace.Request {
	has := func(feature string) bool { return rapid.Bool().Draw(t, feature) }
	paced, ranged, resized, viewings, clients, titles := has("paced"), has("ranged"), has("resized"), has("viewings"), has("clients"), has("titles")
	return rapid.SliceOfN(rapid.Custom(func(t *rapid.T) trace.Request {
		object := rapid.Int64Range(0, 5).Draw(t, "object")
		r := trace.Request{Time: trial.Second(float64(rapid.IntRange(0, 400).Draw(t, "time")) / 4), Object: fmt.Sprint(object), Size: 20 + 17*object}
		if resized {
			r.Size += rapid.Int64Range(0, 9).Draw(t, "growth")
		}
		if r.Length = r.Size; ranged {
			r.Offset = rapid.Int64Range(0, r.Size-1).Draw(t, "offset")
			r.Length = rapid.Int64Range(1, r.Size-r.Offset+2).Draw(t, "length")
		}
		if paced {
			r.Bitrate = rapid.SampledFrom([]int64{16, 16, 24, 32, 37, 0}).Draw(t, "bitrate")
		}
		if viewings {
			r.Viewing = rapid.SampledFrom([]string{"a", "b", "7", ""}).Draw(t, "viewing")
		}
		if clients {
			r.ClientBitrate = rapid.Int64Range(0, 40).Draw(t, "client")
		}
		if titles && object > 0 {
			r.Title, r.Position = fmt.Sprint("show", object%2), 3-object/2
		}
		return r
	}), 1, 40).Draw(t, "requests")
}

func (m *model) flags() string {
	segment := "whole"
	if m.segmentBytes > 0 {
		segment = strconv.FormatInt(m.segmentBytes, 10)
	} else if m.segmentSeconds > 0 {
		segment = fmt.Sprint(m.segmentSeconds, "s")
	}
	return fmt.Sprintf("--segment %s --cache-size %d --warmup %d --layers %d --playout %s", segment, m.capacity, m.warmupRows, m.layers, cmp.Or(m.playout, "top-up"))
}

// demanding returns LRU with needs that it does not use, which send it down the harness's other paths.
func demanding(lru policies.Spec, needs policies.Needs) policies.Spec {
	build := lru.Definition.New
	lru.Definition.Needs = needs
	lru.Definition.New = func(c *policies.Cache, args policies.Args) policies.Policy { return &watching{build(c, args), c, nil} }
	return lru
}

type watching struct {
	policies.Policy
	cache   *policies.Cache
	notices *[]string
}

// Miss passes by what is too large, as the harness would but for PartialSegments.
func (w *watching) Miss(s policies.Segment) {
	if w.cache.Size(s) <= w.cache.Capacity() {
		w.Policy.Miss(s)
	}
}

func (w *watching) Watch(n policies.Notice) {
	if w.notices != nil {
		kind := map[policies.NoticeKind]string{policies.Started: "start", policies.Resumed: "resume", policies.Seeked: "seek", policies.Stopped: "stop", policies.Passed: "pass"}
		*w.notices = append(*w.notices, fmt.Sprintf("%v %s %d>%d", w.cache.Now(), kind[n.Kind], n.From, n.To))
	}
}

func windowsAddUp(result harness.Result) (found []string) {
	for _, column := range columns.Named("requests", "accesses", "hits", "bytes_requested", "bytes_hit", "origin_bytes", "viewings", "delayed_starts", "evictions") {
		sum := column.Mean(result.Windows) * float64(len(result.Windows))
		if math.Abs(sum-column.Value(&result)) > 0.5 {
			found = append(found, fmt.Sprintf("the windows' %s add up to %v", column.Name, sum))
		}
	}
	return found
}

func holdToModel(t *testing.T, m *model) []string {
	t.Helper()
	replayed := trial.Must(trace.New(t.Context(), "random", slices.Values(m.requests)))(t)
	defer replayed.Close()
	want := m.run()
	var found []string
	for _, needs := range []policies.Needs{0, policies.Clock | policies.Future, policies.Viewers, policies.PartialSegments} {
		sweep := trial.Sweep(t, "--policy lru "+m.flags())
		if needs != 0 { // with none it plays by blocks
			sweep.Policies[0] = demanding(sweep.Policies[0], needs)
		}
		if sweep.Bandwidths = m.bandwidths(); needs == policies.Viewers || needs == policies.PartialSegments {
			sweep.Window = time.Duration(len(m.requests)) * time.Second
		}
		got, err := harness.Run(t.Context(), replayed, sweep)
		if err != nil && (want.Requests > 0 || !strings.Contains(err.Error(), "nothing is left to score")) || err == nil && want.Requests == 0 {
			return []string{fmt.Sprintf("error %v with %d rows to score", err, want.Requests)}
		} else if err == nil {
			found = append(found, differences(got[0], want, modelled)...)
			found = append(found, windowsAddUp(got[0])...)
		}
	}
	return found
}

func TestHarnessAgreesWithThePlainModel(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		m := &model{requests: drawRequests(r), capacity: rapid.Int64Range(0, 300).Draw(r, "capacity")}
		switch rapid.IntRange(0, 2).Draw(r, "cut") {
		case 1:
			m.segmentBytes = rapid.Int64Range(3, 50).Draw(r, "bytes")
		case 2:
			m.segmentSeconds = rapid.Int64Range(2, 10).Draw(r, "seconds")
		}
		if rapid.Bool().Draw(r, "warm") {
			m.warmupRows = rapid.IntRange(0, len(m.requests)).Draw(r, "warmup")
		}
		m.drawQuality(r)
		if found := holdToModel(t, m); len(found) > 0 {
			r.Fatal(found)
		}
	})
}

func TestLongTracesAgreeWithThePlainModel(t *testing.T) {
	vod := datasets.DefaultVoD()
	vod.Titles, vod.Viewings, vod.MinSize, vod.MaxSize = 20, 800, 500e6, 900e6
	films := trial.Requests(t, trial.Keep(vod.Generate(t.Context()))(t))
	zipf := datasets.DefaultZipf()
	zipf.Requests, zipf.Objects, zipf.SizeSigma = 80000, 2000, 2
	for _, m := range []*model{
		{requests: films, segmentSeconds: 30, capacity: 1e9, warmupRows: 400},
		{requests: films, segmentBytes: 5e6, capacity: 1e9},
		{requests: trial.Requests(t, trial.Keep(zipf.Generate(t.Context()))(t)), capacity: 5e6, warmupRows: 2 * 16384},
	} {
		if found := holdToModel(t, m); len(found) > 0 {
			t.Errorf("%s: %v", m.flags(), found)
		}
	}
}

func TestNoticesComeWhenThingsHappen(t *testing.T) {
	for _, c := range []struct{ name, csv, want string }{
		{
			"paced", "time,object,size,offset,length,bitrate,viewing\n0,f,100,0,20,8,v\n20,f,100,50,10,8,v\n30,f,100,60,5,8,v\n36,f,100,0,10,8,v\n",
			"0 start 0>0, 20 seek 1>5, 35 stop 6>6, 36 resume 0>0, 46 stop 0>0",
		},
		{
			"unpaced pieces", "time,object,size,title,position,viewing\n0,p0,10,t,0,v\n60,p1,10,t,1,v\n70,p5,10,t,5,v\n131,p1,10,t,1,v\n",
			"0 start 0>0, 70 seek 1>2, 130 stop 2>2, 131 resume 1>1, 191 stop 1>1",
		},
		{
			"picture and sound", "time,object,size,title,position,viewing\n0,v0,10,t,0,v\n1,a0,10,t,0,v\n2,v1,10,t,1,v\n3,a1,10,t,1,v\n",
			"0 start 0>0, 63 stop 3>3",
		},
	} {
		var notices []string
		sweep := trial.Sweep(t, "--policy lru --cache-size 100 --segment 10")
		build := sweep.Policies[0].Definition.New
		sweep.Policies[0].Definition = policies.Definition{
			Needs: policies.Clock | policies.Viewers,
			New: func(c *policies.Cache, args policies.Args) policies.Policy {
				return &watching{build(c, args), c, &notices}
			},
		}
		result := trial.Must(harness.Run(t.Context(), trial.Text(t, c.csv), sweep))(t)[0]
		if got := strings.Join(notices, ", "); got != c.want || result.Viewings != 1 {
			t.Errorf("%s: %d viewings with\n%s, want one with\n%s", c.name, result.Viewings, got, c.want)
		}
	}
}

// scripted does what its functions say, and nothing else.
type scripted struct {
	miss  func(policies.Segment)
	place func()
}

func (scripted) Hit(policies.Segment)      {}
func (p scripted) Miss(s policies.Segment) { p.miss(s) }
func (p scripted) Place()                  { p.place() }

func script(needs policies.Needs, write func(*policies.Cache) scripted) policies.Spec {
	return policies.Spec{Text: "scripted", Definition: policies.Definition{
		Needs: needs, New: func(c *policies.Cache, _ policies.Args) policies.Policy { return write(c) },
	}}
}

func TestPrefetchesAndPlacementsAreCharged(t *testing.T) {
	replayed := trial.Text(t, "object,size,offset,length\nf,100,0,5\nf,100,10,10\nf,100,10,10\n")
	prefetcher := script(0, func(c *policies.Cache) scripted { return scripted{miss: func(s policies.Segment) { c.Store(s + 1) }} })
	layout := script(policies.Layout|policies.PartialSegments, func(c *policies.Cache) scripted {
		var last policies.Segment
		return scripted{func(s policies.Segment) { last = s }, func() { c.Hold(last, policies.QualityOf(3, 10)) }}
	})
	for _, c := range []struct {
		spec             policies.Spec
		warmup           string
		bytesHit, origin int64
		offline          bool
	}{
		{prefetcher, "0", 20, 5 + 10, false},
		{layout, "0", 3 + 3, 3 + 5 + 7 + 7, true},
		{layout, "2s", 3, 3 + 7, false},
	} {
		sweep := trial.Sweep(t, "--cache-size 50 --segment 10 --warmup "+c.warmup)
		sweep.Policies = []policies.Spec{c.spec}
		got := trial.Must(harness.Run(t.Context(), replayed, sweep))(t)[0]
		if got.BytesHit != c.bytesHit || got.OriginBytes != c.origin || got.Offline != c.offline {
			t.Errorf("got %+v, want %+v", got, c)
		}
	}
}

func TestResultsDoNotDependOnWorkersOrOtherCells(t *testing.T) {
	vod := datasets.DefaultVoD()
	vod.Titles, vod.Viewings, vod.MaxLength = 30, 200, 50*time.Minute
	films := trial.Keep(vod.Generate(t.Context()))(t)
	exact := slices.DeleteFunc(slices.Clone(columns.All), func(c columns.Column) bool { return !c.IsNumber() || c.Noisy })
	sweep := trial.Sweep(t, "--policy all --cache-size 10% --segment 60s,whole")
	sweep.Workers = 4
	for _, together := range trial.Must(harness.Run(t.Context(), films, sweep))(t) {
		alone := trial.Run(t, films, fmt.Sprintf("--policy %s --cache-size 10%% --segment %s", together.Policy, together.Segment))[0]
		if found := differences(together, alone, exact); len(found) > 0 {
			t.Errorf("%s: %v", together.Policy, found)
		}
	}
}

func TestAPanicFailsOnlyItsOwnCell(t *testing.T) {
	sweep := trial.Sweep(t, "--policy lru,fifo --cache-size 1")
	sweep.Policies[0] = script(0, func(*policies.Cache) scripted { return scripted{miss: func(policies.Segment) { panic("oops") }} })
	results, err := harness.Run(t.Context(), trial.Text(t, "a\na\n"), sweep)
	var failed *harness.CellError
	if !errors.As(err, &failed) || failed.Cell.Policy != "scripted" || len(results) != 1 || results[0].Hits != 1 {
		t.Errorf("got %v, %v", results, err)
	}
}

func TestCancellingStopsARunUnderWay(t *testing.T) {
	zipf := datasets.DefaultZipf()
	zipf.Requests, zipf.Objects = 200_000, 1000
	ctx, cancel := context.WithCancel(t.Context())
	misses := 0
	sweep := trial.Sweep(t, "--cache-size 100%")
	sweep.Policies = []policies.Spec{script(0, func(*policies.Cache) scripted {
		return scripted{miss: func(policies.Segment) { misses++; cancel() }}
	})}
	if _, err := harness.Run(ctx, trial.Keep(zipf.Generate(t.Context()))(t), sweep); !errors.Is(err, context.Canceled) || misses > 70_000 {
		t.Errorf("error %v after %d accesses", err, misses)
	}
}
