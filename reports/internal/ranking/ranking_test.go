package ranking_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/render/answer"
	"github.com/streamreplay/replay/reports/internal/ranking"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

func kindsOf(s ranking.Study) (kinds []answer.Kind) {
	for _, doubt := range s.Doubts() {
		kinds = append(kinds, doubt.Kind)
	}
	return kinds
}

func zipf(t *testing.T, requests int64, skew float64, seed uint64) *trace.Trace {
	t.Helper()
	z := datasets.DefaultZipf()
	z.Requests, z.Objects, z.Skew, z.SizeSigma, z.Seed = requests, 5000, skew, 0, seed
	return trial.Keep(z.Generate(t.Context()))(t)
}

func TestEachDoubtHasItsCauseAndAHealthyRunHasNone(t *testing.T) {
	long, short := zipf(t, 60_000, 0.9, 1), zipf(t, 2000, 0.9, 1)
	ranges := trial.Text(t, "object,size,length\n"+strings.Repeat("a,100,10\nb,100,10\n", 50))
	for _, c := range []struct {
		replayed *trace.Trace
		flags    string
		want     []answer.Kind
	}{
		{long, "--policy lru,fifo,s3fifo,belady --cache-size 1%,5%,20%", nil},
		{long, "--policy lru,random --cache-size 5% --seeds 3 --warmup 50%", nil},
		{long, "--policy lru --cache-size 0,30% --sample 20% --seeds 3", nil},
		{long, "--policy lru --cache-size 5% --warmup 80%", []answer.Kind{answer.Unscored}},
		{long, "--policy lru,fifo --cache-size 10", []answer.Kind{answer.NothingFits}},
		{long, "--policy lru,fifo --cache-size 5%,100%", []answer.Kind{answer.NeverFilled}},
		{long, "--policy lru --cache-size 2% --sample 10%", []answer.Kind{answer.SmallSample}},
		{long, "--policy lru,mru --cache-size 30% --sample 20%", []answer.Kind{answer.Unsamplable}},
		{long, "--policy lru,lru-k:k=1 --cache-size 5%", []answer.Kind{answer.Tie}},
		{long, "--policy fifo,random --cache-size 5% --seeds 3", []answer.Kind{answer.CloseLead}},
		{short, "--policy lru --cache-size 60%", []answer.Kind{answer.TooShort}},
		{ranges, "--policy lru --cache-size 100 --segment whole", []answer.Kind{answer.Wasteful}},
	} {
		study := ranking.Studies(trial.Run(t, c.replayed, c.flags))[0]
		if !slices.Equal(kindsOf(study), c.want) {
			t.Errorf("%s: got %v, want %v", c.flags, study.Doubts(), c.want)
		}
	}
	shard := trial.Run(t, long, "--policy lru,s3fifo --cache-size 1%,5%")[1:]
	if got := kindsOf(ranking.Studies(shard)[0]); !slices.Equal(got, []answer.Kind{answer.Incomplete}) {
		t.Errorf("three cells of four gave %v", got)
	}
}

// With independent requests, FIFO and random eviction have the same hit ratio in the long run.
func TestLuckIsSeldomTakenForALead(t *testing.T) {
	const traces = 40
	var byLuck, byMerit int
	for seed := range uint64(traces) {
		results := trial.Run(t, zipf(t, 5000, 0.9, seed), "--policy fifo,random,s3fifo --cache-size 10%")
		fifo, random, better := results[:1], results[1:2], results[2:]
		if ranking.Beats(fifo, random) || ranking.Beats(random, fifo) {
			byLuck++
		}
		if ranking.Beats(better, fifo) {
			byMerit++
		}
	}
	if byLuck > traces/20 || byMerit < traces {
		t.Errorf("of %d traces, %d gave a lead between equals, and %d showed a true one", traces, byLuck, byMerit)
	}
}

func cell(policy string, delivered, hit, origin int64) harness.Result {
	return harness.Result{
		Cell: harness.Cell{Policy: policy, CacheSize: "1", CacheBytes: 1}, ObjectBytes: 1e6, Sample: math.NaN(), Evictions: 1, BytesHeld: 1,
		Requests: 1e6, Accesses: 1e6, Hits: 5e5, InfiniteHitRatio: 0.9,
		BytesRequested: delivered, BytesHit: hit, ByteHitRatio: float64(hit) / float64(delivered), OriginBytes: origin,
	}
}

func TestTheBestSparesTheOriginMostForWhatItDelivers(t *testing.T) {
	for _, c := range []struct {
		rival harness.Result
		best  string
		want  []answer.Kind
	}{
		{cell("prefetcher", 1000, 900, 800), "lru", nil},
		{cell("starver", 500, 100, 400), "lru", nil},
		{cell("thinner", 500, 400, 100), "thinner", []answer.Kind{answer.LessQuality}},
	} {
		study := ranking.Studies([]harness.Result{c.rival, cell("lru", 1000, 500, 500)})[0]
		if strings.Contains(study.Headline(), "for each byte delivered") != (c.best != "lru") {
			t.Errorf("against %s: %s", c.rival.Policy, study.Headline())
		}
		if !strings.HasPrefix(study.Headline(), c.best+" is the best") || study.Sizes[0][0].Name() != c.best || !slices.Equal(kindsOf(study), c.want) {
			t.Errorf("against %s: %s %v", c.rival.Policy, study.Headline(), study.Doubts())
		}
	}
}
