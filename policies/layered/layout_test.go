package layered_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/policies"
	_ "github.com/streamreplay/replay/policies/layered"
	"github.com/streamreplay/replay/policies/policytest"
	"github.com/streamreplay/replay/tools/glpk"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

const bitrate = 8000

// model is the paper's problem. Every class watches every segment as often as
// it is popular, so a replay's quality hit ratio is exactly the objective.
type model struct {
	sizes      []int64
	popularity []int
	// rates has an entry for each equal share of the viewers.
	rates []int64
}

// randomModel has sizes that every class's share of is whole bytes.
func randomModel(random *rand.Rand, segments int) (m model, bytes int64) {
	for range segments {
		size := 8 * (1 + random.Int64N(3))
		m.sizes, m.popularity, bytes = append(m.sizes, size), append(m.popularity, 1+random.IntN(6)), bytes+size
	}
	for range 1 + random.IntN(5) {
		m.rates = append(m.rates, bitrate/8*(1+random.Int64N(10)))
	}
	return m, bytes
}

func (m model) trace(tb testing.TB) *trace.Trace {
	tb.Helper()
	var requests []trace.Request
	for s, size := range m.sizes {
		for _, rate := range slices.Repeat(m.rates, m.popularity[s]) {
			requests = append(requests, trace.Request{
				Time: trial.Second(float64(len(requests))), Object: fmt.Sprint(s), Size: size, Bitrate: bitrate, ClientBitrate: rate,
			})
		}
	}
	return trial.Trace(tb, requests)
}

func (m model) weight(s int) float64 {
	total := 0
	for _, popularity := range m.popularity {
		total += popularity
	}
	return float64(m.popularity[s]) / float64(total*len(m.rates))
}

func wanted(rate int64, layers int) float64 {
	share := min(1, float64(rate)/bitrate)
	if layers > 0 {
		return max(1, math.Floor(share*float64(layers))) / float64(layers)
	}
	return share
}

// best tries every layout that gives each segment a multiple of its unit, in bytes.
func (m model) best(from int, room int64, layers int, grants func(size int64) (unit, most int64)) (best float64) {
	if from == len(m.sizes) {
		return 0
	}
	unit, most := grants(m.sizes[from])
	for bytes := int64(0); bytes <= min(room, most); bytes += unit {
		value := m.best(from+1, room-bytes, layers, grants)
		for _, rate := range m.rates {
			value += m.weight(from) * min(1, float64(bytes)/float64(m.sizes[from])/wanted(rate, layers))
		}
		best = max(best, value)
	}
	return best
}

func TestLQHRMatchesBruteForce(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 1))
		m, bytes := randomModel(random, 1+random.IntN(4))
		unit := 1 + random.Int64N(bytes/8+1)
		capacity, films := 8*unit, m.trace(t)
		for _, c := range []struct {
			policy string
			layers int
			grants func(size int64) (unit, most int64)
		}{
			{"lqhr", 0, func(size int64) (int64, int64) { return 1, size }},
			{"lqhr --layers 4", 4, func(size int64) (int64, int64) { return size / 4, size }},
			{"lqhr:step=0.125", 0, func(int64) (int64, int64) { return unit, capacity }},
			{"lqhr:step=0.125:round=down", 0, func(size int64) (int64, int64) { return unit, size }},
		} {
			got := trial.Run(t, films, fmt.Sprintf("--cache-size %d --policy %s", capacity, c.policy))[0].QualityHitRatio
			if want := m.best(0, capacity, c.layers, c.grants); math.Abs(got-want) > 1e-9 {
				t.Errorf("%s on %+v with %d bytes: got %v, want %v", c.policy, m, capacity, got, want)
			}
		}
	}
}

// program is the paper's equations 5 to 7. Segment s holds a whole number of
// units, or any amount if unit is nil; y is the quality hit ratio of one class on it.
func (m model) program(capacity int64, layers int, unit func(size int64) int64) *glpk.Program {
	program, used := &glpk.Program{}, ""
	for s, size := range m.sizes {
		held, bytes := fmt.Sprint("r", s), 1.0
		if unit != nil {
			program.Integer(held)
			bytes = float64(unit(size))
		}
		used += glpk.Term(bytes, held)
		for class, rate := range m.rates {
			y := fmt.Sprint("y", s, "_", class)
			program.Gain(m.weight(s), y)
			program.AtMost(glpk.Term(1, y), 1)
			program.AtMost(glpk.Term(wanted(rate, layers)*float64(size), y)+glpk.Term(-bytes, held), 0)
		}
	}
	program.AtMost(used, float64(capacity))
	return program
}

func TestLQHRMatchesTheSolver(t *testing.T) {
	for seed := range uint64(6) {
		random := rand.New(rand.NewPCG(seed, 2))
		large, _ := randomModel(random, 100)
		small, _ := randomModel(random, 14)
		for _, c := range []struct {
			policy   string
			model    model
			capacity int64
			layers   int
			unit     func(size int64) int64
		}{
			{"lqhr", large, 333, 0, nil},
			{"lqhr --layers 4", small, 61, 4, func(size int64) int64 { return size / 4 }},
			{"lqhr:step=0.1", small, 70, 0, func(int64) int64 { return 7 }}, // fewer units than segments
		} {
			got := trial.Run(t, c.model.trace(t), fmt.Sprintf("--cache-size %d --policy %s", c.capacity, c.policy))[0].QualityHitRatio
			if want := c.model.program(c.capacity, c.layers, c.unit).Maximum(t); math.Abs(got-want) > 1e-7 {
				t.Errorf("%s, seed %d: got %v, and glpsol %v", c.policy, seed, got, want)
			}
		}
	}
}

// observe replays one cell, and calls after at each step of its policy.
func observe(tb testing.TB, films *trace.Trace, flags string, after func(*policies.Cache, policytest.Step)) {
	tb.Helper()
	sweep := trial.Sweep(tb, flags)
	sweep.Policies = []policies.Spec{policytest.Observe(sweep.Policies[0], after)}
	trial.Must(harness.Run(tb.Context(), films, sweep))(tb)
}

func heldBytes(cache *policies.Cache) (held []int64) {
	for s := range policies.Segment(cache.Segments()) {
		held = append(held, cache.SizeAt(s, cache.Quality(s)))
	}
	return held
}

func TestLayoutsByHand(t *testing.T) {
	// Half the viewers want an eighth, and the rest all. The layers take 10, 10, 20 and 40 bytes.
	even := model{[]int64{80, 80, 80}, []int{5, 3, 1}, []int64{bitrate / 8, bitrate}}
	uneven := model{[]int64{80, 800, 16, 80}, []int{4, 9, 1, 2}, []int64{bitrate}}
	for _, c := range []struct {
		model model
		flags string
		want  []int64
	}{
		{even, "lcq --cache-size 110", []int64{80, 0, 0}},
		{even, "llq --cache-size 110", []int64{80, 20, 10}},
		{even, "llq:rank=density --cache-size 110", []int64{40, 40, 20}},
		{even, "llq:rates=2 --cache-size 120", []int64{80, 40, 0}},
		{even, "lqhr --cache-size 110", []int64{80, 20, 10}},
		{even, "lqhr --cache-size 45", []int64{25, 10, 10}},
		{even, "lqhr --cache-size 45 --warmup 10", []int64{45, 0, 0}},
		{uneven, "lcq --cache-size 100", []int64{80, 0, 16, 0}},
		{model{[]int64{80}, []int{1}, []int64{bitrate / 2}}, "lqhr --cache-size 80", []int64{40}},
	} {
		var got []int64
		observe(t, c.model.trace(t), "--policy "+c.flags, func(cache *policies.Cache, _ policytest.Step) { got = heldBytes(cache) })
		if !slices.Equal(got, c.want) {
			t.Errorf("%s holds %v, not %v", c.flags, got, c.want)
		}
	}
}

func TestEachBitrateHasItsOwnAudience(t *testing.T) {
	films := trial.Text(t, "time,object,size,bitrate,client_bitrate\n0,low,100,1000,1000\n1,high,400,4000,1000\n")
	result := trial.Run(t, films, "--policy lqhr --cache-size 500")[0]
	if result.QualityHitRatio != 1 || result.BytesHeld != 200 {
		t.Errorf("got a quality hit ratio of %v with %d bytes", result.QualityHitRatio, result.BytesHeld)
	}
}

func TestAStepThatDoesNotSuitIsExplained(t *testing.T) {
	m, _ := randomModel(rand.New(rand.NewPCG(1, 1)), 100)
	films := m.trace(t)
	if notes := trial.Run(t, films, "--policy lqhr:step=0.1 --cache-size 1000")[0].Notes; !strings.Contains(fmt.Sprint(notes), "at most 10 segments") {
		t.Errorf("the notes are %q", notes)
	}
	_, err := harness.Run(t.Context(), films, trial.Sweep(t, "--policy lqhr:step=1e-9 --cache-size 1000"))
	if err == nil || !strings.Contains(err.Error(), "the least is 0.0001") {
		t.Errorf("the error is %v", err)
	}
}

func TestVariantsConform(t *testing.T) {
	for _, policy := range []string{"lqhr:step=0.005", "llq:rank=density", "polish-replace:free=0:utility=1/l2:penalty=0.1"} {
		policytest.Run(t, policy)
	}
}

// BenchmarkPlaceMillionSegments reports the time to choose and place a layout.
func BenchmarkPlaceMillionSegments(b *testing.B) {
	const titles, segments, segmentBytes = 10_000, 100, 30 * 64e3
	random := rand.New(rand.NewPCG(1, 1))
	var requests []trace.Request
	for viewing := range 4 * titles {
		title, watched := viewing, int64(segments)
		if viewing >= titles {
			title, watched = random.IntN(1+random.IntN(titles)), 1+random.Int64N(segments)
		}
		requests = append(requests, trace.Request{
			Time: trial.Second(float64(viewing)), Object: fmt.Sprint(title), Size: segments * segmentBytes, Length: watched * segmentBytes,
			Bitrate: 512e3, ClientBitrate: 64e3 << random.IntN(5),
		})
	}
	films := trial.Trace(b, requests)
	for _, policy := range []string{"lqhr", "lqhr --layers 8", "lqhr:step=0.005", "llq", "lcq"} {
		b.Run(policy, func(b *testing.B) {
			for b.Loop() {
				sweep := trial.Sweep(b, "--cache-size 40% --policy "+policy)
				build := sweep.Policies[0].Definition.New
				sweep.Policies[0].Definition.New = func(cache *policies.Cache, args policies.Args) policies.Policy {
					return timedPlacer{build(cache, args).(policies.Placer), b}
				}
				trial.Must(harness.Run(b.Context(), films, sweep))(b)
			}
		})
	}
}

type timedPlacer struct {
	policies.Placer
	b *testing.B
}

func (p timedPlacer) Place() {
	began := time.Now()
	p.Placer.Place()
	p.b.ReportMetric(time.Since(began).Seconds(), "s/layout")
}

// Of two equal segments one fits. Everyone wants half the rate, so knowing that holds both.
func TestLQHRWithoutTheViewersRatesHoldsFullRates(t *testing.T) {
	requests := model{sizes: []int64{8, 8}, popularity: []int{3, 1}, rates: []int64{bitrate / 2}}.trace(t)
	results := trial.Run(t, requests, "--segment whole --cache-size 8 --policy lqhr,lqhr:viewers=ignored")
	if knowing, blind := results[0].QualityHitRatio, results[1].QualityHitRatio; knowing != 1 || blind != 0.75 {
		t.Errorf("the quality hit ratios are %v and %v", knowing, blind)
	}
}

func TestALayoutFillsARemovedSegmentAgain(t *testing.T) {
	requests := model{sizes: []int64{8, 8}, popularity: []int{6, 2}, rates: []int64{bitrate / 2}}.trace(t)
	sweep, removals := trial.Sweep(t, "--segment whole --cache-size 8 --policy lqhr"), 0
	sweep.Policies[0] = policytest.Removing(sweep.Policies[0], func(*policies.Cache, policies.Segment) bool {
		removals++
		return removals <= 2
	})
	if result := trial.Must(harness.Run(t.Context(), requests, sweep))(t)[0]; result.Hits != 6 || result.BytesHeld != 8 || result.SegmentsHeld != 2 {
		t.Errorf("%d hits, and %d bytes held in %d segments", result.Hits, result.BytesHeld, result.SegmentsHeld)
	}
}
