package video_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/policytest"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

type (
	segment = policies.Segment
	title   = policies.Title
)

// literal is the common part of the slow models, which scan for everything and
// share no code with the policies.
type literal struct {
	*policies.Cache
	settings map[string]string
}

func (l literal) is(name, word string) bool { return l.settings[name] == word }

func (l literal) number(name string) float64 {
	if duration, err := time.ParseDuration(l.settings[name]); err == nil {
		return duration.Seconds()
	}
	value, err := strconv.ParseFloat(l.settings[name], 64)
	if err != nil {
		panic(err)
	}
	return value
}

func (l literal) share(name string) int64 { return int64(l.number(name) * float64(l.Capacity())) }

func (l literal) segmentsOf(t title) (all []segment) {
	for s, end := l.Span(t); s < end; s++ {
		all = append(all, s)
	}
	return all
}

func (l literal) prefixBytes(t title) int64 { return int64(l.number("prefix")) * l.Bitrate(t) / 8 }

func (l literal) midpoint(s segment) int64 { return l.Offset(s) + l.FullSize(s)/2 }

func (l literal) inPrefix(s segment) bool {
	return l.Offset(s) == 0 || l.midpoint(s) < l.prefixBytes(l.TitleOf(s))
}

func (l literal) bytes(segments ...segment) (total int64) {
	for _, s := range segments {
		total += l.Size(s)
	}
	return total
}

func without(list []segment, unwanted ...segment) []segment {
	return filter(list, func(s segment) bool { return !slices.Contains(unwanted, s) })
}

func filter(list []segment, keep func(segment) bool) []segment {
	return slices.DeleteFunc(slices.Clone(list), func(s segment) bool { return !keep(s) })
}

type workload struct {
	name, flags string
	requests    *trace.Trace
	change      func(*harness.Sweep)
}

func randomWorkloads(t *testing.T, seed uint64) []workload {
	t.Helper()
	vod := datasets.DefaultVoD()
	vod.Seed, vod.Titles, vod.Viewings, vod.ArrivalRate = seed, 14, 70, 0.006
	vod.MinLength, vod.MaxLength, vod.SeekInterval, vod.SeekDistance = time.Minute, 25*time.Minute, 6*time.Minute, 3*time.Minute
	paced := trial.Keep(vod.Generate(t.Context()))(t)
	// Short, overlapping viewings of long titles.
	vod.StopShare, vod.SeekInterval, vod.SeekDistance, vod.MinLength = 1, time.Minute, 8*time.Minute, 15*time.Minute
	vod.Piece, vod.Titles, vod.Viewings = 15*time.Second, 6, 40
	pieces := trial.Keep(vod.Generate(t.Context()))(t)

	random, now := rand.New(rand.NewPCG(seed, 0)), 0.0
	var plain []trace.Request
	for range 400 {
		object := random.IntN(1 + random.IntN(60))
		now += 20 * random.Float64()
		plain = append(plain, trace.Request{Time: trial.Second(now), Object: fmt.Sprint(object), Size: int64(1 + object*object*7919%1009)})
	}
	return []workload{
		{name: "paced", flags: "--segment 60s --cache-size 25MB,3%,15%,50%", requests: paced},
		{name: "HLS", flags: "--segment whole --cache-size 20%", requests: pieces},
		{name: "plain", flags: "--segment whole --cache-size 900,30%", requests: trial.Trace(t, plain)},
	}
}

// holdToLiteral checks that a policy holds what its model does after every step
// of random traces, with the default settings and each variation. Every
// variation must change something, or it would be checking nothing.
func holdToLiteral(t *testing.T, name string, model func(literal) policies.Policy, variations ...string) {
	t.Helper()
	t.Parallel()
	workloads := slices.Concat(randomWorkloads(t, 1), randomWorkloads(t, 2))
	seen := map[uint64]string{}
	for _, variation := range append([]string{""}, variations...) {
		spec := trial.Must(policies.Parse(strings.TrimSuffix(name+":"+variation, ":")))(t)
		slow := modelSpec(spec, model)
		var digest uint64
		for _, w := range workloads {
			got, want := holdings(t, spec, w), holdings(t, slow, w)
			for step := range want {
				if digest = digest*31 + got[step]; got[step] != want[step] {
					t.Fatalf("%s departs from the literal algorithm at step %d of the %s trace", spec.Text, step, w.name)
				}
			}
		}
		if other, same := seen[digest]; same {
			t.Errorf("%s decides just as %s does", spec.Text, other)
		}
		seen[digest] = spec.Text
	}
}

func modelSpec(spec policies.Spec, model func(literal) policies.Policy) policies.Spec {
	settings := map[string]string{}
	for _, parameter := range spec.Definition.Parameters {
		settings[parameter.Info().Name] = parameter.Info().Default
	}
	for _, setting := range strings.Split(spec.Text, ":")[1:] {
		name, value, _ := strings.Cut(setting, "=")
		settings[name] = value
	}
	spec.Definition.New = func(cache *policies.Cache, _ policies.Args) policies.Policy { return model(literal{cache, settings}) }
	return spec
}

// holdings returns a digest of what is held after each step, for one cache size after another.
func holdings(t *testing.T, spec policies.Spec, w workload) (digests []uint64) {
	t.Helper()
	sweep := trial.Sweep(t, w.flags)
	if w.change != nil {
		w.change(&sweep)
	}
	sweep.Policies = []policies.Spec{policytest.Observe(spec, func(cache *policies.Cache, _ policytest.Step) {
		digest := uint64(cache.Free())
		for s := range segment(cache.Segments()) {
			if cache.Holds(s) {
				digest = digest*1000003 + uint64(s) + 1
			}
		}
		digests = append(digests, digest)
	})}
	for _, size := range sweep.CacheSizes {
		sweep.CacheSizes = []harness.CacheSize{size}
		trial.Must(harness.Run(t.Context(), w.requests, sweep))(t)
	}
	return digests
}
