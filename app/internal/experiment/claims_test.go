package experiment

import (
	"math"
	"slices"
	"testing"

	"github.com/streamreplay/replay/internal/base/numeric"
)

func TestVerdicts(t *testing.T) {
	for _, test := range []struct {
		paper      string
		mean, half float64
		want       Verdict
	}{
		{"10", 8.1, 1, Reproduced},
		{"10", 11.9, 1, Reproduced},
		{"10", 7.9, 3, SameDirection}, // a wide interval earns nothing
		{"10", 12.1, 1, SameDirection},
		{"10", 29.9, 1, SameDirection},
		{"10", 30.1, 1, NotReproduced},
		{"10", 3.4, 1, SameDirection},
		{"10", 3.3, 1, NotReproduced},
		{"7", 130, 8, NotReproduced},
		{"10", 10, 11, NotReproduced},
		{"10", -10, 1, NotReproduced},
		{"-10", -9, 1, Reproduced},
		{"-10", -4, 1, SameDirection},
		{"-10", -2, 1, NotReproduced},
		{"0", 0, 0, Reproduced},
		{"0", 1, 0.1, NotReproduced},
		{"5 to 10", 4.1, 1, Reproduced},
		{"5 to 10", 11.9, 1, Reproduced},
		{"5 to 10", 1.7, 1, SameDirection},
		{"5 to 10", 1.6, 1, NotReproduced},
		{"5 to 10", 29, 1, SameDirection},
		{"5 to 10", 31, 1, NotReproduced},
		{"at least 6", 5.9, 1, SameDirection},
		{"at least 6", 1.9, 1, NotReproduced},
		{"at least 6", 60, 1, Reproduced},
		{"at least 6", 6, 10, Reproduced},
		{"at least 0", 0, 0, Reproduced},
		{"at most 6", 3, 1, Reproduced},
		{"at most 6", 7, 0.5, NotReproduced}, // it allows both sides of zero, so it has no direction
		{"at most 0", 0.1, 0.2, NotReproduced},
		{"above 50", 50, 1, SameDirection},
		{"above 0", 0, 0, NotReproduced},
		{"above 0", 1000, 0.5, Reproduced},
		{"above 0", 1, 2, NotReproduced},
		{"below 0", -1, 0.5, Reproduced},
		{"below 0", -1, 2, NotReproduced},
		{"within 2", -1, 0.5, Reproduced},
		{"within 2", 3, 0.5, NotReproduced},
		{"10", math.NaN(), 0, NotReproduced},
		{"at least 6", math.Inf(1), 0, NotReproduced},
	} {
		claim := Finding{Paper: Says(test.paper)}
		claim.Measured = numeric.Estimate{Mean: test.mean, Low: test.mean - test.half, High: test.mean + test.half}
		if got := claim.Verdict(); got != test.want {
			t.Errorf("%+v: %s", test, got)
		}
	}
}

func TestFittedClaimsAreInNoCountOfVerdicts(t *testing.T) {
	met := Finding{Paper: Says("1"), Measured: numeric.Estimate{Mean: 1, Low: 1, High: 1}}
	fitted := met
	fitted.Fitted = true
	got := TallyOf([]Finding{met, fitted, {Paper: Says("1"), Measured: Unmeasured()}})
	if got.Verdicts[Reproduced] != 1 || got.Verdicts[NotReproduced] != 1 || got.HeldOut != 2 || got.Fitted != 1 {
		t.Errorf("got %+v", got)
	}
}

func TestBadStatementsAreRefused(t *testing.T) {
	for _, text := range []string{"", "six", "NaN", "inf", "8-11", "11 to 8", "at least", "within -2", "about 6", "1 or 2"} {
		if _, err := parseStatement(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func TestRecordKeepsTextFromBeingAFormula(t *testing.T) {
	got := Finding{Figure: "2", Text: "=1+1", Paper: Says("-1.5"), Measured: numeric.Estimate{Mean: -1.5, Low: -2, High: -1}}.Record()
	if want := []string{"2", "'=1+1", "-1.5", "-1.5000", "-2.0000", "-1.0000", "reproduced", "held out"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
