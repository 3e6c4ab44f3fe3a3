package papers

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"testing"

	"github.com/streamreplay/replay/app/internal/campaign"
	"github.com/streamreplay/replay/app/internal/experiment"
)

// concludeEdited runs a paper, after replacing each pattern in edits by the text that follows it.
func concludeEdited(tb testing.TB, name string, edits ...string) (*Study, *Outcome) {
	tb.Helper()
	check := func(err error) {
		if err != nil {
			tb.Fatal(err)
		}
	}
	paper, err := Load(name)
	check(err)
	text := paper.Text
	for edit := range slices.Chunk(edits, 2) {
		text = regexp.MustCompile(edit[0]).ReplaceAll(text, []byte(edit[1]))
	}
	paper, err = experiment.Parse(name, text)
	check(err)
	study, err := Prepare(tb.Context(), paper)
	check(err)
	plan, err := campaign.NewPlan(tb.Context(), study.Parts, "", nil)
	check(err)
	check(plan.Run(tb.Context(), plan.Places(), campaign.Options{}))
	results, _ := plan.Results(plan.Places())
	outcome, err := study.Conclude(tb.Context(), results)
	check(err)
	return study, outcome
}

// checkIsCitable wants a few claims fitted, every other under a topic, and every part weighed.
func checkIsCitable(t *testing.T, outcome *Outcome) {
	t.Helper()
	if fitted := experiment.TallyOf(outcome.Claims).Fitted; fitted == 0 || 4*fitted > len(outcome.Claims) {
		t.Errorf("%d of %d claims are fitted", fitted, len(outcome.Claims))
	}
	if held, failed := topicsByOutcome(outcome.study.Summary.Topics, outcome.Claims); len(held)+len(failed) != len(outcome.study.Summary.Topics) {
		t.Errorf("the topics are %q and %q", held, failed)
	}
	if !regexp.MustCompile(`^# .*\n\n(- .*\n){5}\n`).Match(outcome.Markdown()) {
		t.Error("the report does not open with five lines")
	}
	if len(outcome.Worths) == 0 {
		t.Error("no part is weighed")
	}
	for _, w := range outcome.Worths {
		if w.With == w.Without || math.IsNaN(w.Gain.Mean) {
			t.Errorf("this part changes nothing: %+v", w)
		}
	}
}

func TestCutDownNieAndLiangJudgeEveryClaim(t *testing.T) {
	for name, want := range map[string]struct {
		figures        []string
		computedClaims int
	}{
		"nie":   {[]string{"1a", "1b", "1c", "1d", "2", "3", "4", "5", "2s", "3s", "4s", "5s", "6"}, len(thresholds)},
		"liang": {[]string{"15", "16", "17", "18"}, 0},
	} {
		study, outcome := concludeEdited(t, name, `viewings: \d+`, "viewings: 100", `viewing: \d+`, "viewing: 50", `titles: \d+`, "titles: 50", `seeds: \d+`, "seeds: 2")
		if len(outcome.Warnings) > 0 || len(outcome.Claims) != len(study.Claims)+want.computedClaims {
			t.Errorf("%s: %d claims were judged, with the warnings %q", name, len(outcome.Claims), outcome.Warnings)
		}
		if index := slices.IndexFunc(outcome.Claims, func(c experiment.Finding) bool { return math.IsNaN(c.Measured.Low) }); index >= 0 {
			t.Errorf("%s: no number for %+v", name, outcome.Claims[index])
		}
		files, err := outcome.Files()
		if err != nil {
			t.Fatal(err)
		}
		for _, figure := range want.figures {
			svg := files["figures/figure-"+figure+".svg"]
			if bytes.Contains(svg, []byte("playhead")) || !bytes.Contains(svg, []byte("Belady (offline)")) {
				t.Errorf("%s: figure %s is missing, has playhead, or lacks Belady", name, figure)
			}
		}
		if files["figures/figure-trace.svg"] != nil {
			t.Errorf("%s has a figure of a trace that it was not given", name)
		}
		checkIsCitable(t, outcome)
		for _, variation := range study.Cases[1:] {
			if !bytes.Contains(files["variations.csv"], []byte(variation.Name)) {
				t.Errorf("%s: %q judged nothing", name, variation.Name)
			}
		}
	}
}

// No entropy of n values passes log10(n): a film has 16 segments, and there are 100 films.
func TestThresholdsAreEntropies(t *testing.T) {
	_, outcome := concludeEdited(t, "nie", `viewings: \d+`, "viewings: 300", `viewing: \d+`, "viewing: 200", `seeds: \d+`, "seeds: 1", `(?s)\nvariations:.*`, "")
	read := map[string]float64{}
	for _, claim := range outcome.Claims {
		read[claim.Text] = claim.Measured.Mean
	}
	least, set, greatest := read["Φ at one moment: min"], read["Φ at one moment: set"], read["Φ at one moment: max"]
	if !(least >= 0 && least < greatest && greatest <= math.Log10(16)+1e-9 && set > 0 && set <= 2) {
		t.Errorf("min %v, set %v, max %v", least, set, greatest)
	}
}

// The target is a minute on two cores.
func BenchmarkNieAndLiang(b *testing.B) {
	for b.Loop() {
		concludeEdited(b, "nie")
		concludeEdited(b, "liang")
	}
}

func TestTheSummaryAddsUpThePapers(t *testing.T) {
	outcome := func(claims ...experiment.Finding) *Outcome {
		paper := &experiment.Experiment{Title: "A *paper*", Summary: experiment.Summary{Claim: "Much.", Reason: "Luck."}}
		return &Outcome{study: &Study{Experiment: paper}, Findings: Findings{Claims: claims}}
	}
	met, missed := finding("1", "Met", "1", []float64{1}), finding("1", "Missed", "1", unmeasured)
	fitted := met
	fitted.Fitted = true
	page := Summary([]string{"one", "two"}, []*Outcome{outcome(met, missed), outcome(met, fitted)})
	for _, want := range []string{`\| All +\| +2 \| +0 \| +1 \| +3 \| +1 \|`, `\(two/report.md\)`, `What did not: Missed`, `What did not: nothing`, `A \\\*paper`} {
		if !regexp.MustCompile(want).Match(page) {
			t.Errorf("no %s in\n%s", want, page)
		}
	}
}
