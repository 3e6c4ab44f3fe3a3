package papers

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/streamreplay/replay/app/internal/experiment"
)

// measured checks that an outcome is whole, and returns each claim's mean by its text.
func measured(t *testing.T, study *Study, outcome *Outcome, figures string) map[string]float64 {
	t.Helper()
	files, err := outcome.Files()
	if err != nil || len(outcome.Warnings) > 0 {
		t.Fatal(err, outcome.Warnings)
	}
	for figure := range strings.FieldsSeq(figures) {
		if !bytes.Contains(files["figures/figure-"+figure+".svg"], []byte("Figure "+figure+":")) {
			t.Errorf("figure %s is missing", figure)
		}
	}
	for _, variation := range study.Cases[1:] {
		if !bytes.Contains(files["variations.csv"], []byte(variation.Name)) {
			t.Errorf("%q judged nothing", variation.Name)
		}
	}
	checkIsCitable(t, outcome)
	means := map[string]float64{}
	for _, claim := range outcome.Claims {
		if means[claim.Figure+" "+claim.Text] = claim.Measured.Mean; math.IsNaN(claim.Measured.Low) {
			t.Errorf("no number for %+v", claim)
		}
	}
	return means
}

func TestCutDownWang(t *testing.T) {
	study, outcome := concludeEdited(t, "wang", `groups: \d+`, "groups: 2", `seeds: \d+`, "seeds: 1", `\[[12]0%, [^\]]*\]`, "[20%, 30%]")
	means := measured(t, study, outcome, "1 2 3 4 5 6 7 8 9")
	// A cache of 20% holds 20 segments for LCQ, and all 100 at the eighth that half of S-Narrow wants.
	if got := means["7 S-Narrow: most segments that LQHR caches beyond LCQ"]; len(means) != 22 || got != 80 {
		t.Errorf("%d claims, and %v segments beyond LCQ", len(means), got)
	}
}

func TestWangWithoutItsLayoutWarns(t *testing.T) {
	_, outcome := concludeEdited(t, "wang", `groups: \d+`, "groups: 1", `seeds: \d+`, "seeds: 1", `\[10%, [^\]]*\]`, "[20%]",
		`"lqhr:step=0.005"`, "lru", `(?s)\nvariations:.*`, "")
	if len(outcome.Claims) != 22 {
		t.Errorf("only %d claims are listed", len(outcome.Claims))
	}
	if !slices.ContainsFunc(outcome.Warnings, func(warning string) bool { return strings.Contains(warning, "figure 7 needs a layout") }) {
		t.Errorf("the warnings are %q", outcome.Warnings)
	}
}

func TestCutDownZink(t *testing.T) {
	study, outcome := concludeEdited(t, "zink", `seeds: \d+`, "seeds: 3", `tfrc-slots: \d+`, "tfrc-slots: 20")
	means := measured(t, study, outcome, "3a 3b 3c 7 8 9 10 11a 11b 11c 12 13 15a 15b")
	// The upward walk is at l layers for a share of the time that goes with √3 to the power l.
	if got := means["8 Heu(2) keeps about two thirds of the segments (per cent)"]; len(means) != 36 || math.Abs(got-70.7) > 2 {
		t.Errorf("%d claims were judged, and Heu(2) keeps %v%%", len(means), got)
	}
}

func polishingClaims(t *testing.T, settings string) map[string]experiment.Finding {
	t.Helper()
	_, outcome := concludeEdited(t, "zink", `(?s).+`, "version: 1\nseeds: 3\ncompute: {kind: polishing, tfrc-slots: 20"+settings+"}")
	claims := map[string]experiment.Finding{}
	for _, claim := range outcome.Claims {
		claims[claim.Name()] = claim
	}
	return claims
}

// A stored file names neither the walk nor repeats.
func TestPolishingKeepsTheFirstReleasesDefaults(t *testing.T) {
	claims := polishingClaims(t, "")
	if len(claims) != 45 {
		t.Errorf("%d claims were judged", len(claims))
	}
	// The walk spends a tenth of its time at each end and a fifth at each count between:
	// a mean of 2.5 layers, of which 2.1 are in the lowest three, and a variance of 2.25.
	// Its steps are correlated, so measuring them from their own mean loses about 9 of them.
	for claim, want := range map[string]float64{
		"8: Heu(2) keeps about two thirds of the segments (per cent)": 100 * 2.1 / 2.5,
		"3: Spectrum as cached": (400.0/3 - 9) * 2.25,
	} {
		if got := claims[claim].Measured.Mean; math.Abs(got/want-1) > 0.12 {
			t.Errorf("%s: got %v, and theory gives %v", claim, got, want)
		}
	}
}

func TestZinkListsWhatItsPenaltiesCannotMeasure(t *testing.T) {
	for penalties, names := range map[string][]string{
		"[0, 0.1]": {"7: Heu(2) is close to optimal with as many segments (per cent of the cached spectrum)"},
		"[900, 1000]": {
			"7: Wherever optimal keeps more than Heu(2), its spectrum is higher", "13: At u = 1 and every p below 50, optimal keeps more than Heu(3)",
		},
	} {
		claims := polishingClaims(t, ", penalties: "+penalties)
		for _, name := range names {
			if claim := claims[name]; len(claims) != 45 || !math.IsNaN(claim.Measured.Mean) || claim.Verdict() != experiment.NotReproduced {
				t.Errorf("with %s there are %d claims, and %q is %+v", penalties, len(claims), name, claim)
			}
		}
	}
}

func TestObjectiveChargesEachChange(t *testing.T) {
	if got := objective(video{2, 2, 5, 2}); got != 11-2*examplePenalty {
		t.Errorf("got %v", got)
	}
}

func TestZinksReplacementFreesItsShare(t *testing.T) {
	p := polishing{weights: []float64{2, 1}, freed: 0.25}
	kept, gap := p.replace([]video{{5, 5}, {5, 1}})
	if segments(kept[0]) != 10 || segments(kept[1]) != 2 || gap != 0 {
		t.Errorf("it kept %v, with a gap of %v", kept, gap)
	}
}

func TestZinkRefusesBadSettings(t *testing.T) {
	for setting, want := range map[string]string{
		"videos: 0": "from 1 to 1000", "penalties: [8, 1]": "rising order", "regions: [2-5]": "2 values", "regions: [5-2, 0-3]": "range of layers",
		"weights: [1]": "10 values", "freed: NaN": "from 0 to 1", "parts: all": "not one of",
	} {
		paper, err := experiment.Parse("mine.yaml", []byte("version: 1\ncompute: {kind: polishing, "+setting+"}\n"))
		if err == nil {
			_, err = Prepare(t.Context(), paper)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v", setting, err)
		}
	}
}

// The target is a minute on two cores.
func BenchmarkWangAndZink(b *testing.B) {
	for b.Loop() {
		concludeEdited(b, "wang")
		concludeEdited(b, "zink")
	}
}
