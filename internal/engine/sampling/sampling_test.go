package sampling_test

import (
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/internal/engine/sampling"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

func sampleOf(tb testing.TB, whole *trace.Trace, share float64, seed uint64) *trace.Trace {
	tb.Helper()
	sample, err := sampling.Titles(tb.Context(), (*rows.Set)(whole), share, seed)
	return trial.Keep((*trace.Trace)(sample), err)(tb)
}

func pieces(t *testing.T) *trace.Trace {
	t.Helper()
	vod := datasets.DefaultVoD()
	vod.Titles, vod.Viewings, vod.Skew, vod.Piece = 1000, 4000, 0.2, 10*time.Minute
	vod.Classes = []datasets.ViewerClass{{Rate: 1e6, Weight: 1}}
	return trial.Keep(vod.Generate(t.Context()))(t)
}

func titlesOf(t *testing.T, replayed *trace.Trace) map[string]bool {
	t.Helper()
	titles := map[string]bool{}
	for _, request := range trial.Requests(t, replayed) {
		titles[request.Title] = true
	}
	return titles
}

func TestASampleIsEveryRowOfSomeTitles(t *testing.T) {
	whole := pieces(t)
	sample := sampleOf(t, whole, 0.3, 1)
	kept := titlesOf(t, sample)
	if share := float64(len(kept)) / float64(len(titlesOf(t, whole))); math.Abs(share-0.3) > 0.05 {
		t.Errorf("kept %v of the titles", share)
	}
	want := slices.DeleteFunc(trial.Requests(t, whole), func(r trace.Request) bool { return !kept[r.Title] })
	if got := trial.Requests(t, trial.Trace(t, want)); !slices.Equal(trial.Requests(t, sample), got) {
		t.Error("the sample is not the rows of its titles")
	}
	if !sample.Summary().First.Equal(whole.Summary().First) {
		t.Error("the sample's clock starts at another time")
	}
	for title := range titlesOf(t, sampleOf(t, whole, 0.1, 1)) {
		if !kept[title] {
			t.Errorf("%s is in the smaller sample only", title)
		}
	}
	if maps.Equal(kept, titlesOf(t, sampleOf(t, whole, 0.3, 2))) {
		t.Error("two seeds gave one sample")
	}
}

func TestEveryFormatAndOrderGivesTheSameSample(t *testing.T) {
	whole := pieces(t)
	want := titlesOf(t, sampleOf(t, whole, 0.1, 1))
	reversed := trial.Requests(t, whole)
	for i := range reversed {
		reversed[i].Time = trial.Second(float64(-i))
	}
	others := []*trace.Trace{trial.Trace(t, reversed)}
	for name, format := range map[string]trace.Format{"t.parquet": trace.Parquet, "t.csv": trace.CSV} {
		path := filepath.Join(t.TempDir(), name)
		others = append(others, trial.Open(t, trial.Must(path, whole.Save(t.Context(), path, format))(t)))
	}
	for _, other := range others {
		if !maps.Equal(titlesOf(t, sampleOf(t, other, 0.1, 1)), want) {
			t.Errorf("%s gave another sample", other.Name())
		}
	}
}

func TestUselessSamplesAreRefused(t *testing.T) {
	set := (*rows.Set)(trial.Text(t, "object,size\na,1\nb,1\n"))
	for share, want := range map[float64]string{0: "above 0%", 1.5: "at most 100%", math.NaN(): "above 0%", 1e-9: "none of its 2 objects"} {
		if _, err := sampling.Titles(t.Context(), set, share, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want %q", share, err, want)
		}
	}
}
