package compare

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/streamreplay/replay/app/internal/campaign"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/reports"
	"github.com/streamreplay/replay/reports/columns"
)

// nights has 240 cells. Policy p7 loses hits on night 5 and is absent on night
// 8; it is back on night 9 with fewer still. Policy p3 is slower from night 7.
func nights() (runs []Run) {
	for night := 1; night <= 12; night++ {
		var results []harness.Result
		for cell := range 240 {
			r := harness.Result{
				Cell:  harness.Cell{Trace: "a|b<script>", Policy: fmt.Sprint("p", cell/8), CacheSize: fmt.Sprint(1+cell%4, "%"), Seed: uint64(cell % 8 / 4)},
				Input: "digest", HitRatio: 0.2 + float64(cell%4)/10 + float64(cell)/1000, Spectrum: math.NaN(),
			}
			if r.Policy == "p7" {
				if night == 8 {
					continue
				}
				r.HitRatio -= 0.02 * float64(min(night/5, 1)+night/9)
			}
			if r.Elapsed = 0.1 + float64(cell%4)/100; r.Policy == "p3" && night >= 7 {
				r.Elapsed *= 1.3
			}
			for sample := range 6 {
				r.ElapsedSamples = append(r.ElapsedSamples, r.Elapsed*(1+float64((sample*7+night+cell)%5)/100))
			}
			results = append(results, r)
		}
		started := time.Date(2026, 3, night, 2, 0, 0, 0, time.UTC)
		runs = append(runs, Run{Name: fmt.Sprint("night", night), Manifest: campaign.Manifest{Started: started, Commit: fmt.Sprintf("c%06d", night)}, Results: results})
	}
	slices.Reverse(runs)
	return runs
}

func TestShiftsAreMarkedWhereTheyHappened(t *testing.T) {
	h := follow(nights())
	for metric, want := range map[string]struct {
		at    []float64
		first string
	}{"hit_ratio": {[]float64{5, 9}, "p7 at"}, "elapsed_s": {[]float64{7}, "p3 at"}, "evictions": {nil, "p0 at"}} {
		figure := h.figure(columns.Named(metric)[0])
		var at []float64
		for _, event := range figure.Events {
			at = append(at, event.At)
		}
		if !slices.Equal(at, want.at) || len(figure.Series) != mostLines || !strings.HasPrefix(figure.Series[0].Name, want.first) {
			t.Errorf("%s: shifts at %v in %d lines from %s; want %+v", metric, at, len(figure.Series), figure.Series[0].Name, want)
		}
	}
}

func TestReport(t *testing.T) {
	files := TrendFiles(nights())
	report := string(files[reports.ReportFile])
	for _, want := range []string{"240 cells in 12 runs, from 2026-03-01 to 2026-03-12", "Shift in run 5: 2026-03-05 02:00, c000005", "8 cells missing", "slower"} {
		if !strings.Contains(report, want) {
			t.Errorf("no %q in\n%s", want, report)
		}
	}
	for path := range files {
		if path != reports.ReportFile && !strings.Contains(report, "]("+path+")") {
			t.Errorf("the report does not show %s", path)
		}
	}
	if files["figures/trend-hit-ratio.svg"] == nil || files["figures/trend-spectrum.svg"] != nil {
		t.Error("want figures of just the metrics that apply")
	}
	if strings.Contains(report, "<script>") {
		t.Error("the trace's name is not escaped")
	}
}

func TestFewRuns(t *testing.T) {
	for count, want := range []string{"No runs", "first run", "no shift"} {
		if text := string(TrendMarkdown(nights()[:count])); !strings.Contains(text, want) || strings.Contains(text, "![") {
			t.Errorf("want %q and no figures in\n%s", want, text)
		}
	}
}
