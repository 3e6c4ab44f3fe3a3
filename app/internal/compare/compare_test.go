package compare

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/streamreplay/replay/app/internal/campaign"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/machine"
	"github.com/streamreplay/replay/tools/trial"
)

func runOf(policies, sizes int) Run {
	run := Run{Name: "run", Manifest: campaign.Manifest{Workers: 2, Machine: machine.Description{Host: "one", CPU: "Z80", CPUs: 2}}}
	for policy := range policies {
		for size := range sizes {
			run.Results = append(run.Results, harness.Result{
				Cell:  harness.Cell{Trace: "t.csv", Policy: fmt.Sprint("p", policy), CacheSize: fmt.Sprint(size+1, "%"), CacheBytes: int64(size + 1)},
				Input: "digest", HitRatio: 0.5, OriginBytes: 1 << 60, MeanLayers: 3, Spectrum: math.NaN(),
			})
		}
	}
	return run
}

func textOf(t *testing.T, c *Comparison) string {
	t.Helper()
	var text bytes.Buffer
	if err := c.PrintText(&text); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestVerdicts(t *testing.T) {
	type result = harness.Result
	first := func(edit func(*result)) func(*Run) { return func(r *Run) { edit(&r.Results[0]) } }
	every := func(edit func(*result)) func(*Run) {
		return func(r *Run) {
			for i := range r.Results {
				edit(&r.Results[i])
			}
		}
	}
	for name, test := range map[string]struct {
		edit      func(*Run)
		threshold float64
		passes    bool
		says      string
	}{
		"same":                {func(*Run) {}, 0, true, "differ in 0"},
		"reordered":           {func(r *Run) { slices.Reverse(r.Results) }, 0, true, "4 cells matched"},
		"fewer hits":          {first(func(r *result) { r.HitRatio = 0.45 }), 0.099, false, "-10.00%"},
		"at the threshold":    {first(func(r *result) { r.HitRatio = 0.45 }), 0.1, true, "within the threshold of 10%"},
		"more hits":           {first(func(r *result) { r.HitRatio = 0.6 }), 0, true, "Improvements"},
		"last digits":         {first(func(r *result) { r.HitRatio = 0.4999999999 }), 0, false, "0.4999999999"},
		"one byte in an EiB":  {first(func(r *result) { r.OriginBytes++ }), 0, false, "1,152,921,504,606,846,977"},
		"less from origin":    {first(func(r *result) { r.OriginBytes /= 2 }), 0, true, "Improvements"},
		"up from zero":        {first(func(r *result) { r.DelayedStarts = 1 }), 100, false, "+∞%"},
		"metric gone":         {first(func(r *result) { r.MeanLayers = math.NaN() }), 100, false, "mean_layers"},
		"metric new":          {first(func(r *result) { r.Spectrum = 2 }), 0, true, "Other changes"},
		"no direction":        {first(func(r *result) { r.BytesHeld = 2 }), 0, true, "Other changes"},
		"one slow sample":     {first(func(r *result) { r.Elapsed = 100 }), 0, true, "too few samples"},
		"lost cell":           {func(r *Run) { r.Results = r.Results[1:] }, 100, false, "1 cell missing"},
		"no cells":            {func(r *Run) { r.Results = nil }, 100, false, "no cells matched"},
		"unfinished":          {func(r *Run) { r.Manifest.Missing = []string{"p9 at 1%"} }, 0, false, "p9 at 1%"},
		"new cell":            {func(r *Run) { r.Results = runOf(3, 2).Results }, 0, true, "New cells"},
		"other seed":          {every(func(r *result) { r.Seed++ }), 0, false, "no cells matched"},
		"size respelled":      {every(func(r *result) { r.CacheSize = fmt.Sprint(r.CacheBytes) }), 0, true, "4 cells matched"},
		"renamed":             {every(func(r *result) { r.Trace = "u.csv" }), 0, true, "t.csv was renamed to u.csv"},
		"another trace":       {every(func(r *result) { r.Trace, r.Input = "u.csv", "other" }), 0, false, "no cells matched"},
		"changed input":       {every(func(r *result) { r.Input = "other" }), 0, false, "The input t.csv is different"},
		"shares of new input": {every(func(r *result) { r.Input, r.CacheBytes = "other", r.CacheBytes+1 }), 0, false, "not the same number of bytes"},
		"no digest":           {every(func(r *result) { r.Input = "" }), 0, true, "not known to be the same"},
		"settings":            {every(func(r *result) { r.Settings = "warmup=2h" }), 0, false, "warmup=2h"},
		"rows dropped":        {first(func(r *result) { r.Requests, r.HitRatio = 7, 0.9 }), 0, false, "scored different requests"},
		"stale":               {func(r *Run) { r.Stale = true }, 0, false, "older than the last run"},
		"column lacking":      {func(r *Run) { r.lacks, r.Results[0].MeanLayers = []string{"mean_layers"}, math.NaN() }, 0, true, "not compared: mean_layers"},
		"other hardware":      {func(r *Run) { r.Manifest.Machine.CPU = "6502" }, 0, true, "different kinds of machine"},
		"other workers":       {func(r *Run) { r.Manifest.Workers = 1 }, 0, true, "different --workers (2, then 1)"},
		"other host":          {func(r *Run) { r.Manifest.Machine.Host = "two" }, 0, true, "of the same kind: one, then two"},
		"count gone":          {first(func(r *result) { r.OriginRequests = harness.NoCount }), 100, false, "origin_requests"},
		"other server":        {first(func(r *result) { r.Server = "nginx" }), 0, false, "p0 at 1%, under nginx"},
		"other edges":         {first(func(r *result) { r.Edges = 4 }), 0, false, "p0 at 1%, at 4 edges"},
		"other shield":        {first(func(r *result) { r.ShieldBytes = 1 << 30 }), 0, false, "p0 at 1%, behind a shield of 1"},
		"no manifest":         {func(r *Run) { r.Manifest = campaign.Manifest{} }, 0, true, "has no manifest"},
	} {
		t.Run(name, func(t *testing.T) {
			after := runOf(2, 2)
			test.edit(&after)
			c := Runs(runOf(2, 2), after, Tolerance{Metrics: test.threshold})
			if text := textOf(t, c); c.Passed() != test.passes || !strings.Contains(text, test.says) {
				t.Errorf("want passed = %v and %q in\n%s", test.passes, test.says, text)
			}
			var decoded comparisonJSON
			if err := json.Unmarshal(trial.Must(json.Marshal(c))(t), &decoded); err != nil || decoded.Passed != test.passes {
				t.Errorf("the JSON has passed = %v, with the error %v", decoded.Passed, err)
			}
		})
	}
}

func TestFailingOnAnyChange(t *testing.T) {
	for _, test := range []struct {
		hitRatio, threshold float64
		passes              bool
	}{{0.5, 0, true}, {0.51, 0, false}, {0.49, 0, false}, {0.55, 0.1, true}, {0.45, 0.1, true}, {0.56, 0.1, false}, {math.NaN(), 9, false}} {
		after := runOf(2, 2)
		after.Results[3].HitRatio = test.hitRatio
		if c := Runs(runOf(2, 2), after, Tolerance{Metrics: test.threshold, FailOn: AnyChange}); c.Passed() != test.passes {
			t.Errorf("%+v: %s", test, c.Headline())
		}
	}
}

func TestNoCellsOnEitherSideFails(t *testing.T) {
	if Runs(Run{}, Run{}, DefaultTolerance).Passed() {
		t.Error("a comparison of nothing passed")
	}
}

func TestOneCellCannotStandInForTwo(t *testing.T) {
	before := runOf(1, 1)
	before.Results = append(before.Results, before.Results[0])
	before.Results[1].Trace = "copy.csv"
	if m := matchCells(before.Results, runOf(1, 1).Results); len(m.Pairs) != 1 || len(m.Lost) != 1 || m.Lost[0].Trace != "copy.csv" {
		t.Errorf("got %+v, want copy.csv lost", m)
	}
}

func TestLongComparisonIsCutWithTheWorstFirst(t *testing.T) {
	after := runOf(30, 20)
	for i := range after.Results {
		after.Results[i].HitRatio = float64(600-i) / 1000
	}
	after.Results[599].Trace = "a|b<script>"
	text := string(Runs(runOf(30, 20), after, DefaultTolerance).Markdown())
	worst, better := strings.Index(text, "-99.80%"), strings.Index(text, "+20.00%")
	if worst < 0 || better < worst || len(text) > 30_000 || strings.Contains(text, "a|b") || strings.Contains(text, "<script>") {
		t.Errorf("want a short, escaped document with regressions first; got %d bytes:\n%s", len(text), text)
	}
}
