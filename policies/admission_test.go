package policies_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/policytest"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

var filters = []string{"admit=second-hit", "admit=size:admit-size=20MB", "admit=probability:admit-chance=0.5", "admit=adaptsize"}

// Every policy goes behind one filter, and some behind all.
func TestFilteredPoliciesConform(t *testing.T) {
	for i, definition := range policies.All() {
		for j, filter := range filters {
			if j == i%len(filters) || slices.Contains([]string{"lru", "belady"}, definition.Name) {
				t.Run(definition.Name+":"+filter, func(t *testing.T) {
					t.Parallel()
					policytest.Run(t, definition.Name+":"+filter)
				})
			}
		}
	}
}

func TestFiltersOnWorkedCases(t *testing.T) {
	replayed := trial.Text(t, "object,size\na,10\na,10\na,10\nb,11\nb,11\nb,11\nc,10\na,10\n")
	for filter, want := range map[string][2]int64{
		"admit=all":                        {5, 31},
		"admit=second-hit":                 {3, 21},
		"admit=size:admit-size=10":         {3, 20},
		"admit=probability:admit-chance=0": {0, 0},
		"admit=probability:admit-chance=1": {5, 31},
		"admit=adaptsize":                  {5, 31},
	} {
		if got := trial.Run(t, replayed, "--cache-size 100 --policy lru:"+filter)[0]; [2]int64{got.Hits, got.BytesHeld} != want {
			t.Errorf("%s: %d hits and %d bytes held, want %v", filter, got.Hits, got.BytesHeld, want)
		}
	}
}

func TestProbabilityAdmitsItsShare(t *testing.T) {
	var requests []trace.Request
	for i := range 20000 {
		requests = append(requests, trace.Request{Object: fmt.Sprint(i), Size: 1})
	}
	got := trial.Run(t, trial.Trace(t, requests), "--cache-size 100% --seeds 2 --policy lru:admit=probability")
	if math.Abs(float64(got[0].SegmentsHeld)-2000) > 150 || got[0].SegmentsHeld == got[1].SegmentsHeld {
		t.Errorf("two seeds admitted %d and %d of 20,000", got[0].SegmentsHeld, got[1].SegmentsHeld)
	}
}

func TestAdaptSizeRivalsTheBestSizeLimit(t *testing.T) {
	zipf := datasets.DefaultZipf()
	zipf.Requests, zipf.Objects, zipf.SizeSigma = 150_000, 10_000, 2
	replayed := trial.Keep(zipf.Generate(t.Context()))(t)
	for _, size := range []string{"0.1%", "1%", "10%", "100%"} {
		list := "lru:admit=adaptsize"
		for limit := 4 << 10; limit <= 1<<30; limit *= 4 {
			list += fmt.Sprint(",lru:admit=size:admit-size=", limit)
		}
		results := trial.Run(t, replayed, "--warmup 30% --cache-size "+size+" --policy "+list)
		for _, fixed := range results[1:] {
			if results[0].HitRatio < fixed.HitRatio-0.02 {
				t.Errorf("with %s, adaptsize hits %v, and %s %v", size, results[0].HitRatio, fixed.Policy, fixed.HitRatio)
			}
		}
	}
}

// diary is a layout that watches, stores nothing, and notes what it is told.
type diary struct{ entries *[]string }

func (d diary) note(entry string)     { *d.entries = append(*d.entries, entry) }
func (d diary) Hit(policies.Segment)  { d.note("hit") }
func (d diary) Miss(policies.Segment) { d.note("miss") }
func (d diary) Place()                { d.note("place") }
func (d diary) Finish()               { d.note("finish") }

func (d diary) Watch(notice policies.Notice) {
	if notice.Kind == policies.Passed {
		d.note(fmt.Sprintf("viewer %d passed %d", notice.Viewer, notice.To))
	}
}

func TestAFilteredPolicyStillHearsOfEverything(t *testing.T) {
	var entries []string
	sweep := trial.Sweep(t, "--cache-size 100 --warmup 2")
	sweep.Policies = []policies.Spec{policies.Filtered(policies.Definition{
		Needs: policies.Viewers | policies.Layout,
		New:   func(*policies.Cache, policies.Args) policies.Policy { return diary{&entries} },
	}, "second-hit")}
	trial.Must(harness.Run(t.Context(), trial.Text(t, "object,size\na,1\nb,1\na,1\n"), sweep))(t)
	if got, want := strings.Join(entries, ", "), "viewer 0 passed 0, viewer 1 passed 1, place, miss, finish"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestFilterSettingsAreChecked(t *testing.T) {
	for text, want := range map[string]string{
		"lru:admit=twice":                      "one of all, second-hit, size, probability, adaptsize",
		"lru:admit-size=1MiB":                  "only with admit=size",
		"lru:admit=size:admit-chance=0.5":      "only with admit=probability",
		"lru:admit=probability:admit-chance=2": "from 0 to 1",
		"lru:admitt=size":                      "it takes admit, admit-size, admit-chance",
	} {
		if _, err := policies.Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}
