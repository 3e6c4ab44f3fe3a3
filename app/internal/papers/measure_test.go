package papers

import (
	"math"
	"slices"
	"testing"

	"github.com/streamreplay/replay/app/internal/experiment"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/render/chart"
	"github.com/streamreplay/replay/reports/columns"
)

// workedPlot has three seeds that differ far more than its lines do.
func workedPlot(metric string) experiment.Plot {
	plot := experiment.Plot{Places: []string{"a", "b"}}
	plot.Y = columns.Named(metric)[0]
	for name, percents := range map[string][2][3]float64{
		"ours":   {{11, 42, 83}, {19, 40, 80}},
		"weak":   {{10, 40, 80}, {10, 40, 80}},
		"strong": {{10, 41, 82}, {20, 41, 81}},
	} {
		line := experiment.Line{Name: name, Cells: map[string][]harness.Result{}}
		for i, place := range plot.Places {
			for _, percent := range percents[i] {
				line.Cells[place] = append(line.Cells[place], harness.Result{HitRatio: percent / 100, DelayedStartRatio: percent / 100})
			}
		}
		plot.Lines = append(plot.Lines, line)
	}
	return plot
}

func TestWorkedClaims(t *testing.T) {
	const twoDegrees = 4.3027 // Student's t, from a printed table
	weak, first := []string{"weak"}, []string{"a"}
	for name, test := range map[string]struct {
		metric          string
		spec            experiment.Claim
		mean, deviation float64
	}{
		"paired gains of 1, 2, 3":    {"hit_ratio", experiment.Claim{Against: weak, At: first, Take: experiment.Mean}, 2, 1},
		"lower is better":            {"delayed_start_ratio", experiment.Claim{Against: weak, At: first, Take: experiment.Mean}, -2, 1},
		"means of 5, 1, 1.5":         {"hit_ratio", experiment.Claim{Against: weak, Take: experiment.Mean}, 2.5, math.Sqrt(4.75)},
		"the least place":            {"hit_ratio", experiment.Claim{Against: weak, Take: experiment.Min}, 2, 1},
		"the best place, not seed's": {"hit_ratio", experiment.Claim{Against: weak, Take: experiment.Max}, 3, math.Sqrt(27)},
		"falls of -8, 2, 3":          {"hit_ratio", experiment.Claim{Against: weak, Take: experiment.Fall}, -1, math.Sqrt(37)},
		"the hardest baseline":       {"hit_ratio", experiment.Claim{Against: []string{"weak", "strong"}, Take: experiment.Min}, -1, 0},
		"10, 5 and 3.75 per cent":    {"hit_ratio", experiment.Claim{Against: weak, At: first, Take: experiment.Mean, As: experiment.Percent}, 6.25, math.Sqrt(10.9375)},
	} {
		if test.spec.Line = "ours"; test.spec.As == "" {
			test.spec.As = experiment.Points
		}
		claim, err := measure(test.spec, workedPlot(test.metric))
		got, half := claim.Measured, twoDegrees*test.deviation/math.Sqrt(3)
		if err != nil || math.Abs(got.Mean-test.mean) > 1e-9 || math.Abs(got.High-got.Mean-half) > 1e-3 {
			t.Errorf("%s: got %+v, %v; want %v ± %v", name, got, err, test.mean, half)
		}
	}
}

func TestAClaimWithoutItsCellsIsNotReproduced(t *testing.T) {
	for _, spec := range []experiment.Claim{{Line: "gone"}, {Line: "ours", Against: []string{"gone"}}, {Line: "ours", At: []string{"a", "c"}}} {
		spec.Paper = experiment.Says("at most 100")
		if claim, err := measure(spec, workedPlot("hit_ratio")); err == nil || claim.Verdict() != experiment.NotReproduced {
			t.Errorf("%+v was judged", spec)
		}
	}
}

// The weak line's mean is 130/3 at both places, and the greatest gain over it is at the second.
func TestMarksFallWhereThePaperPutsItsLine(t *testing.T) {
	const weak = 130.0 / 3
	for name, test := range map[string]struct {
		metric, paper string
		as            experiment.Reading
		take          experiment.Take
		xs            []float64
		low, high     float64
	}{
		"Paper: weak + 6":      {"hit_ratio", "6", experiment.Points, experiment.Max, []float64{2}, weak + 6, weak + 6},
		"Paper: weak + 10–20%": {"hit_ratio", "10 to 20", experiment.Percent, experiment.Mean, []float64{1, 2}, 1.1 * weak, 1.2 * weak},
		"Paper: weak − 6":      {"delayed_start_ratio", "6", experiment.Points, experiment.Max, []float64{1}, weak - 6, weak - 6},
		"":                     {"hit_ratio", "above 0", experiment.Points, experiment.Mean, nil, 0, 0},
	} {
		spec := experiment.Claim{Line: "ours", Against: []string{"weak"}, Paper: experiment.Says(test.paper), As: test.as, Take: test.take}
		marks := marksOf(spec, workedPlot(test.metric))
		if marks.Name != name || !slices.EqualFunc(marks.Points, test.xs, func(p chart.Point, x float64) bool {
			return p.X == x && math.Abs(p.Low-test.low) < 1e-9 && math.Abs(p.High-test.high) < 1e-9
		}) {
			t.Errorf("%q: got %+v", name, marks)
		}
	}
}

func TestATopicHoldsByItsHeldOutClaims(t *testing.T) {
	claim := func(text string, measured float64, fitted bool) experiment.Finding {
		found := finding("1", text, "10", []float64{measured})
		found.Fitted = fitted
		return found
	}
	topics := []experiment.Topic{{Name: "hits", Matches: []string{"hit"}}, {Name: "cost", Matches: []string{"cost"}}}
	held, failed := topicsByOutcome(topics, []experiment.Finding{
		claim("hit a", 10, false), claim("hit b", 1, false), claim("hit c", 10, true), claim("cost", 10, true), claim("delay", 10, false),
	})
	if !slices.Equal(held, []string{"delay (1 of 1 reproduced)"}) || !slices.Equal(failed, []string{"hits (1 of 2 reproduced)"}) {
		t.Errorf("held %q, and failed %q", held, failed)
	}
}

func TestPlacesStandAtTheirValues(t *testing.T) {
	for _, test := range []struct {
		places []string
		want   []float64
	}{
		{[]string{"0.1", "0.9"}, []float64{0.1, 0.9}},
		{[]string{"5%", "50%"}, []float64{0.05, 0.5}},
		{[]string{"30s", "1m"}, []float64{30e9, 60e9}},
		{[]string{"1KiB", "2000"}, []float64{1024, 2000}},
		{[]string{"1m", "whole", "30s"}, []float64{1, 2, 3}},
	} {
		if got := positions(experiment.Plot{Places: test.places}); !slices.Equal(got, test.want) {
			t.Errorf("%q: got %v", test.places, got)
		}
	}
}
