package server_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/engine/server"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

type ask struct {
	time, object, size, maxAge, fetchTime int
	cacheable                             bool
}

// randomAsks has objects that expire or cannot be stored, at an origin that is slow beside the requests.
func randomAsks(seed uint64, count int) (asks []ask, csv string) {
	random := rand.New(rand.NewPCG(seed, 0))
	var table strings.Builder
	table.WriteString("time,object,size,max_age,fetch_time,cacheable\n")
	for time := 0; len(asks) < count; time += random.IntN(3) {
		object := random.IntN(1 + random.IntN(30))
		a := ask{time, object, 10 + 3*object, 2 + object%5*7, object % 4 * 2, object%7 != 3}
		asks = append(asks, a)
		fmt.Fprintf(&table, "%d,o%d,%d,%d,%d,%t\n", a.time, a.object, a.size, a.maxAge, a.fetchTime, a.cacheable)
	}
	return asks, table.String()
}

// plainHTTP is the http server round LRU, without revalidation, written as plainly as possible.
func plainHTTP(asks []ask, capacity int, collapses bool) (originBytes, originRequests int64) {
	type fetch struct{ began, ends int }
	var order []ask // what has space, the least recent first
	fetches, expires := map[int][]fetch{}, map[int]int{}
	place := func(object int) int { return slices.IndexFunc(order, func(a ask) bool { return a.object == object }) }
	for _, a := range asks {
		for object, pending := range fetches {
			for ; len(pending) > 0 && pending[0].ends <= a.time; pending = pending[1:] {
				if at := place(object); at >= 0 {
					expires[object] = pending[0].began + order[at].maxAge
				}
			}
			fetches[object] = pending
		}
		if a.time >= expires[a.object] && (!collapses || len(fetches[a.object]) == 0) {
			originBytes, originRequests = originBytes+int64(a.size), originRequests+1
			if a.cacheable {
				fetches[a.object] = append(fetches[a.object], fetch{a.time, a.time + a.fetchTime})
			}
		}
		if !a.cacheable {
			continue
		}
		if at := place(a.object); at >= 0 {
			order = slices.Delete(order, at, at+1)
		}
		held := a.size
		for _, other := range order {
			held += other.size
		}
		for ; held > capacity; order = order[1:] {
			held -= order[0].size
			delete(expires, order[0].object)
		}
		order = append(order, a)
	}
	return originBytes, originRequests
}

func reasonsOf(r harness.Result) [server.Reasons]int64 {
	return [...]int64{
		r.OriginBytesFirst, r.OriginBytesEvicted, r.OriginBytesRefused, r.OriginBytesExpired,
		r.OriginBytesInactive, r.OriginBytesUncacheable, r.OriginBytesConcurrent,
	}
}

func TestHTTPEqualsAPlainModel(t *testing.T) {
	for seed := range uint64(20) {
		asks, csv := randomAsks(seed, 400)
		for _, r := range trial.Run(t, trial.Text(t, csv), "--policy lru --cache-size 150,400,5000 --server http:revalidate=off,http:revalidate=off:collapse=off") {
			bytes, requests := plainHTTP(asks, int(r.CacheBytes), !strings.HasSuffix(r.Server, "collapse=off"))
			if r.OriginBytes != bytes || r.OriginRequests != requests {
				t.Errorf("seed %d, %s at %s: %d bytes in %d requests, want %d in %d", seed, r.Server, r.CacheSize, r.OriginBytes, r.OriginRequests, bytes, requests)
			}
		}
	}
}

func films(t *testing.T) *trace.Trace {
	t.Helper()
	vod := datasets.DefaultVoD()
	vod.Titles, vod.Viewings = 12, 60
	return trial.Keep(vod.Generate(t.Context()))(t)
}

func TestHTTPWithNothingToExpireAndAnInstantOriginIsIdeal(t *testing.T) {
	sweep := trial.Sweep(t, "--policy all --cache-size 20% --segment 5min --server ideal,http --origin-rtt 0s --warmup 10")
	sweep.OriginRate = math.MaxInt64
	sweep.Policies = slices.DeleteFunc(sweep.Policies, func(s policies.Spec) bool {
		return s.Definition.Needs&policies.PartialSegments != 0
	})
	results := trial.Must(harness.Run(t.Context(), films(t), sweep))(t)
	figures := func(r harness.Result) [8]int64 {
		return [...]int64{r.Requests, r.Hits, r.BytesHit, r.OriginBytes, r.OriginRequests, r.Evictions, r.BytesHeld, r.DelayedStarts}
	}
	for i, ideal := range results[:len(results)/2] {
		if http := results[len(results)/2+i]; figures(http) != figures(ideal) {
			t.Errorf("%s: %v under http, and %v under ideal", ideal.Policy, figures(http), figures(ideal))
		}
	}
}

func TestEveryPolicyRunsUnderEveryServerAndTheCountsAddUp(t *testing.T) {
	_, csv := randomAsks(1, 600)
	for _, replayed := range []*trace.Trace{trial.Text(t, csv), films(t)} {
		for _, tiers := range []string{"--segment auto", "--edges 3:route=random --shield-size 60% --warmup 10%"} {
			const servers = "ideal,http:stale=5s,nginx:proxy_cache_lock=on:inactive=30s,nginx:slice=256m,varnish,trafficserver,squid:replacement=gdsf"
			for _, r := range trial.Run(t, replayed, "--policy own,all --cache-size 30%,40KiB --server "+servers+" "+tiers) {
				var sum int64
				for _, bytes := range reasonsOf(r) {
					sum += bytes
				}
				isOneIdealCache := r.Server == "ideal" && r.Edges == 1
				if !isOneIdealCache && sum != r.OriginBytes || r.Hits > r.Accesses || r.BytesHeld > r.PeakBytesHeld ||
					r.Policy != "own" && r.PeakBytesHeld > r.Edges*r.CacheBytes {
					t.Errorf("%s under %s, %s: %+v", r.Policy, r.Server, tiers, r)
				}
			}
		}
	}
}

func TestEdgesAreIndependentCaches(t *testing.T) {
	asks, _ := randomAsks(2, 500)
	var all strings.Builder
	var own [2]strings.Builder
	for _, table := range []*strings.Builder{&all, &own[0], &own[1]} {
		table.WriteString("time,object,size,edge\n")
	}
	for i, a := range asks {
		row := fmt.Sprintf("%d,o%d,%d,e%d\n", a.time, a.object, a.size, i%2)
		all.WriteString(row)
		own[i%2].WriteString(row)
	}
	const flags = "--policy lru,s3fifo,belady --cache-size 300"
	first, second := trial.Run(t, trial.Text(t, own[0].String()), flags), trial.Run(t, trial.Text(t, own[1].String()), flags)
	for i, both := range trial.Run(t, trial.Text(t, all.String()), flags+" --edges column") {
		if both.Edges != 2 || both.Hits != first[i].Hits+second[i].Hits || both.OriginBytes != first[i].OriginBytes+second[i].OriginBytes {
			t.Errorf("%s: %d hits at %d edges, and %d and %d apart", both.Policy, both.Hits, both.Edges, first[i].Hits, second[i].Hits)
		}
		if want := (first[i].StartupDelayMean + second[i].StartupDelayMean) / 2; math.Abs(both.StartupDelayMean-want) > 1e-6 {
			t.Errorf("%s: the mean startup delay is %v, and %v apart", both.Policy, both.StartupDelayMean, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("nginx:inactive=1h30m:slice=1m:proxy_ignore_headers=Cache-Control+Set-Cookie")
	f.Add("http:ttl=99999999999999999999y:overhead=1e30")
	f.Fuzz(func(t *testing.T, text string) {
		if spec, err := server.Parse(text); err == nil && (spec.Text() != text || spec.Capacity() < 0) {
			t.Errorf("%q became %q", text, spec.Text())
		}
	})
}
