package layered_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/policytest"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

// A segment of these traces is five layers of one byte.
const layers = 5

// viewings reads whole titles of four segments, one for each letter.
func viewings(tb testing.TB, titles string) *trace.Trace {
	tb.Helper()
	var requests []trace.Request
	for i, title := range titles {
		requests = append(requests, trace.Request{Time: trial.Second(float64(i)), Object: string(title), Size: 4 * layers})
	}
	return trial.Trace(tb, requests)
}

// randomReads reads single segments, so that titles are held in pieces.
func randomReads(tb testing.TB, seed uint64, reads, titles int, segments int64) *trace.Trace {
	tb.Helper()
	random := rand.New(rand.NewPCG(seed, 1))
	var requests []trace.Request
	for i := range reads {
		title := random.IntN(1 + random.IntN(titles))
		length := segments - int64(title%2)
		requests = append(requests, trace.Request{
			Time: trial.Second(float64(i)), Object: fmt.Sprint(title), Size: length * layers, Offset: random.Int64N(length) * layers, Length: layers,
		})
	}
	return trial.Trace(tb, requests)
}

func TestThinningByHand(t *testing.T) {
	for flags, want := range map[string][]int64{
		"rejaie":      {5, 5, 5, 5, 4, 4, 3, 3, 5, 5, 5, 5},
		"drop-layers": {5, 5, 5, 5, 3, 3, 3, 3, 5, 5, 5, 5},
	} {
		var got []int64
		observe(t, viewings(t, "aabc"), "--segment 5 --cache-size 54 --policy "+flags, func(cache *policies.Cache, _ policytest.Step) { got = heldBytes(cache) })
		if !slices.Equal(got, want) {
			t.Errorf("%s holds %v, not %v", flags, got, want)
		}
	}
}

// plainCache is a slow model of a cache that thins.
type plainCache struct {
	held     []int64
	accesses map[policies.Title]float64
	latest   map[policies.Title]int64
}

func (m *plainCache) access(cache *policies.Cache, s policies.Segment) {
	if m.held == nil {
		*m = plainCache{make([]int64, cache.Segments()), map[policies.Title]float64{}, map[policies.Title]int64{}}
	}
	m.accesses[cache.TitleOf(s)]++
	m.latest[cache.TitleOf(s)] = cache.Tick()
}

func (m *plainCache) of(cache *policies.Cache, title policies.Title) []int64 {
	first, end := cache.Span(title)
	return m.held[first:end]
}

func (m *plainCache) plays(cache *policies.Cache, title policies.Title) float64 {
	return m.accesses[title] / float64(len(m.of(cache, title)))
}

func (m *plainCache) heldTitles(cache *policies.Cache) (titles []policies.Title) {
	for title := range policies.Title(cache.Titles()) {
		if sum(m.of(cache, title)) > 0 {
			titles = append(titles, title)
		}
	}
	return titles
}

func sum(values []int64) (total int64) {
	for _, value := range values {
		total += value
	}
	return total
}

func (m *plainCache) peel(cache *policies.Cache, own policies.Title, wholeLayer bool) {
	victim := own
	for _, title := range m.heldTitles(cache) {
		plays, least := m.plays(cache, title), m.plays(cache, victim)
		if title != own && (victim == own || plays < least || plays == least && m.latest[title] < m.latest[victim]) {
			victim = title
		}
	}
	video := m.of(cache, victim)
	top := slices.Max(video)
	for t := range slices.Backward(video) {
		if video[t] == top {
			if video[t]--; !wholeLayer {
				return
			}
		}
	}
}

func TestPeelingMatchesAPlainModel(t *testing.T) {
	for seed := range uint64(20) {
		for _, policy := range []string{"rejaie", "drop-layers"} {
			var model plainCache
			flags := fmt.Sprintf("--segment 5 --cache-size %d --policy %s", 5+7*seed, policy)
			observe(t, randomReads(t, seed, 400, 6, 12), flags, func(cache *policies.Cache, step policytest.Step) {
				model.access(cache, step.Segment)
				if model.held[step.Segment] == 0 {
					for sum(model.held)+layers > cache.Capacity() {
						model.peel(cache, cache.TitleOf(step.Segment), policy == "drop-layers")
					}
					model.held[step.Segment] = layers
				}
				if got := heldBytes(cache); !slices.Equal(got, model.held) {
					panic(fmt.Sprintf("it holds %v, not %v", got, model.held))
				}
			})
		}
	}
}

// worth is the objective of polish-replace with utility 1/l, for a plan of what is held.
func (m *plainCache) worth(cache *policies.Cache, plan []int64, penalty float64) (total float64) {
	titles, meanPlays := m.heldTitles(cache), 0.0
	for _, title := range titles {
		meanPlays += m.plays(cache, title) / float64(len(titles))
	}
	for _, title := range titles {
		first, end := cache.Span(title)
		for s := first; s < end; s++ {
			for l := range plan[s] {
				total += m.plays(cache, title) / meanPlays / float64(l+1)
			}
			if s > first && m.held[s] > 0 && m.held[s-1] > 0 && plan[s] != plan[s-1] {
				total -= penalty
			}
		}
	}
	return total
}

func (m *plainCache) bestWorth(cache *policies.Cache, plan []int64, from int, room int64, penalty float64) (best float64) {
	if from == len(plan) {
		return m.worth(cache, plan, penalty)
	}
	for plan[from] = 0; plan[from] <= min(room, m.held[from]); plan[from]++ {
		best = max(best, m.bestWorth(cache, plan, from+1, room-plan[from], penalty))
	}
	return best
}

func TestEveryReplacementIsOptimal(t *testing.T) {
	const capacity, budget, penalty = 16, 10, 0.4
	for seed := range uint64(4) {
		var model plainCache
		rounds := 0
		flags := fmt.Sprintf("--segment 5 --cache-size %d --policy polish-replace:utility=1/l:free=0.375:penalty=%v", capacity, penalty)
		observe(t, randomReads(t, seed, 50, 3, 4), flags, func(cache *policies.Cache, step policytest.Step) {
			model.access(cache, step.Segment)
			if plan := heldBytes(cache); step.Call == policytest.Miss && sum(model.held)+layers > capacity {
				plan[step.Segment] = 0
				rounds++
				got, want := model.worth(cache, plan, penalty), model.bestWorth(cache, make([]int64, len(plan)), 0, budget, penalty)
				if sum(plan) > budget || math.Abs(got-want) > 1e-9 {
					panic(fmt.Sprintf("it thinned %v to %v, which is worth %v, not %v", model.held, plan, got, want))
				}
			}
			model.held = heldBytes(cache)
		})
		if rounds < 5 {
			t.Errorf("seed %d made only %d replacements", seed, rounds)
		}
	}
}

func TestPolishReplaceSaysHowGoodItWas(t *testing.T) {
	small := trial.Run(t, randomReads(t, 1, 1500, 10, 60), "--segment 5 --cache-size 50% --policy polish-replace")[0]
	if small.Evictions == 0 || len(small.Notes) > 0 {
		t.Errorf("at the paper's size, %d evictions have the notes %q", small.Evictions, small.Notes)
	}
	zipf := datasets.DefaultZipf()
	zipf.Requests, zipf.Objects = 40_000, 400_000
	notes := fmt.Sprint(trial.Run(t, trial.Keep(zipf.Generate(t.Context()))(t), "--cache-size 90% --layers 100 --policy polish-replace")[0].Notes)
	if !regexp.MustCompile(`within 0\.0\d+% of their dual bound`).MatchString(notes) {
		t.Errorf("on a large cache the notes are %s", notes)
	}
}

// Few titles are not the paper's size if they are long: solving each replacement exactly would take minutes.
func TestPolishReplaceLimitsItsWorkOnFewLongTitles(t *testing.T) {
	var requests []trace.Request
	for i := range int64(40) {
		title := i * i % 7
		requests = append(requests, trace.Request{Time: trial.Second(float64(i)), Object: fmt.Sprint(title), Size: 2000<<20 + title*123_456_789})
	}
	notes := fmt.Sprint(trial.Run(t, trial.Trace(t, requests), "--segment 1MiB --cache-size 300MiB --policy polish-replace")[0].Notes)
	if !strings.Contains(notes, "of their dual bound") {
		t.Errorf("the notes are %s", notes)
	}
}
