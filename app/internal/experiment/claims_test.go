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
		level      bool
		want       Verdict
	}{
		{"10", 8.1, 1, false, Reproduced},
		{"10", 11.9, 1, false, Reproduced},
		{"10", 7.9, 3, false, SameDirection}, // a wide interval earns nothing
		{"10", 12.1, 1, false, SameDirection},
		{"10", 10, 11, false, NotReproduced},
		{"10", -10, 1, false, NotReproduced},
		{"-10", -9, 1, false, Reproduced},
		{"-10", -2, 1, false, SameDirection},
		{"5 to 10", 4.1, 1, false, Reproduced},
		{"5 to 10", 3.9, 1, false, SameDirection},
		{"at least 6", 5.9, 1, false, SameDirection},
		{"at least 6", 60, 1, false, Reproduced},
		{"at most 6", 3, 1, false, Reproduced},
		{"at most 6", 7, 0.5, false, NotReproduced},
		{"above 0", 0, 0, false, NotReproduced},
		{"above 0", 1, 0.5, false, Reproduced},
		{"above 0", 1, 2, false, NotReproduced},
		{"below 0", -1, 0.5, false, Reproduced},
		{"within 2", -1, 0.5, false, Reproduced},
		{"within 2", 1, 1.5, false, NotReproduced},
		{"0.5", 0.55, 1, true, Reproduced},
		{"0.5", 0.9, 0.1, true, NotReproduced},
		{"10", math.NaN(), 0, false, NotReproduced},
	} {
		claim := Finding{Paper: Says(test.paper), Level: test.level}
		claim.Measured = numeric.Estimate{Mean: test.mean, Low: test.mean - test.half, High: test.mean + test.half}
		if got := claim.Verdict(); got != test.want {
			t.Errorf("%+v: %s", test, got)
		}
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
	if want := []string{"2", "'=1+1", "-1.5", "-1.5000", "-2.0000", "-1.0000", "reproduced"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
