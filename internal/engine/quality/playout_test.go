package quality

import (
	"testing"
)

func TestParametersReplaceTheDefaults(t *testing.T) {
	flat, _ := ParseUtility("1")
	steep, _ := ParseUtility("1/l2")
	for text, want := range map[string]Playout{
		"top-up": {}, "drop": {Kind: Drop, Dropped: 1}, "drop:layers=3": {Kind: Drop, Dropped: 3},
		"polish": {Kind: Polish, Penalty: 8, Utility: flat}, "polish:utility=1/l2:penalty=0.5": {Kind: Polish, Penalty: 0.5, Utility: steep},
	} {
		if got, err := ParsePlayout(text); err != nil || got != want {
			t.Errorf("%s: got %+v and %v, want %+v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "cached:layers=1", "drop:layers=-1", "polish:penalty=NaN", "polish:utility=2", "polish:"} {
		if got, err := ParsePlayout(text); err == nil {
			t.Errorf("%q was read as %+v", text, got)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("drop:layers=2")
	f.Add("polish:penalty=1e3:utility=1/l")
	f.Fuzz(func(t *testing.T, text string) {
		if p, err := ParsePlayout(text); err == nil && (p.Dropped < 0 || !(p.Penalty >= 0 && p.Penalty <= 1e9)) {
			t.Errorf("%q was read as %+v", text, p)
		}
	})
}
