package compare

import (
	"math"
	"slices"

	"golang.org/x/perf/benchmath"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/streamreplay/replay/harness"
)

// judge fills in the verdict of one test among many.
//
// Samples within a run understate how two runs differ, so significance alone
// would raise alarms. A change must be larger than the tolerance, and
// significantly larger than half of it.
func (t *Timing) judge(calibrated bool, whole series, tolerance float64, tests int) {
	own := rounds(t.Pairs, calibrated)
	limit, shift := math.Log1p(tolerance), typicalDifference(own.before, own.after)
	margin := limit / 2
	views := []series{own}
	if t.Scope == OnePolicy && len(t.Pairs) > 1 {
		// The run's other cells follow the machine far better than the reference does.
		// They may have changed too, so they vouch for a change but never size it.
		// One cell drifts too much between runs for this.
		views = append(views, rounds(t.Pairs, false).against(whole))
	}
	tests *= len(views)
	t.Verdict, t.Share, t.P = Steady, math.Expm1(shift), 1
	least := math.Inf(1)
	for _, view := range views {
		least = min(least, leastSignificant(view.before, view.after, falseAlarms/float64(tests)))
		if math.Abs(shift) > margin && typicalDifference(view.before, view.after)*math.Copysign(1, shift) > margin {
			t.P = min(t.P, float64(tests)*chance(moved(view.before, math.Copysign(margin, shift)), view.after))
		}
	}
	if t.P < falseAlarms && shift > limit {
		t.Verdict = Worse
	} else if t.P < falseAlarms && shift < -limit {
		t.Verdict = Better
	}
	t.Visible = math.Expm1(max(limit, margin+least))
}

// series has a logarithm of time for each round of two runs.
type series struct{ before, after []float64 }

// against divides a group's times by those of the whole run, which has no more rounds.
func (s series) against(whole series) series {
	less := func(own, all []float64) []float64 {
		return floats.SubTo(make([]float64, len(all)), own[:len(all)], all)
	}
	return series{less(s.before, whole.before), less(s.after, whole.after)}
}

// rounds reduces cells to one logarithm of time for each round of each run.
// cellCount of a round share the machine's mood, so they are not independent
// samples; rounds are much nearer to it.
func rounds(pairs []Pair, calibrated bool) series {
	var olds, news [][]float64
	for _, p := range pairs {
		was, is := logTimes(p.Old, calibrated), logTimes(p.New, calibrated)
		level := (median(was) + median(is)) / 2
		olds, news = append(olds, moved(was, -level)), append(news, moved(is, -level))
	}
	return series{acrossCells(olds), acrossCells(news)}
}

func logTimes(r *harness.Result, calibrated bool) []float64 {
	logs := make([]float64, len(r.ElapsedSamples))
	for i, seconds := range r.ElapsedSamples {
		if calibrated {
			seconds /= r.ReferenceSamples[i]
		}
		logs[i] = math.Log(seconds)
	}
	return logs
}

// acrossCells takes a trimmed mean of each round that every cell has.
func acrossCells(cells [][]float64) (means []float64) {
	for round := 0; ; round++ {
		var values []float64
		for _, cell := range cells {
			if round == len(cell) {
				return means
			}
			values = append(values, cell[round])
		}
		slices.Sort(values)
		trim := (len(values) + 1) / 4
		means = append(means, stat.Mean(values[trim:len(values)-trim], nil))
	}
}

// chance is the one-sided p-value of the better of two tests, doubled for
// having two. The rank test withstands outliers, but with five samples cannot
// go below 0.004; Welch's can.
func chance(before, after []float64) float64 {
	a := benchmath.NewSample(slices.Clone(before), &benchmath.DefaultThresholds)
	b := benchmath.NewSample(slices.Clone(after), &benchmath.DefaultThresholds)
	if a.Values[0] == a.Values[len(before)-1] && b.Values[0] == b.Values[len(after)-1] && a.Values[0] != b.Values[0] {
		return 0 // a coarse clock; Welch's test has no answer without variance
	}
	p := benchmath.AssumeNothing.Compare(a, b).P
	// An outlier can pull the means the other way from the bulk.
	if (stat.Mean(after, nil)-stat.Mean(before, nil))*typicalDifference(before, after) > 0 {
		p = min(p, benchmath.AssumeNormal.Compare(a, b).P)
	}
	return p
}

// leastSignificant is about the smallest difference for which chance is below alpha.
func leastSignificant(before, after []float64, alpha float64) float64 {
	m, n := float64(len(before)), float64(len(after))
	a, b := stat.Variance(before, nil)/m, stat.Variance(after, nil)/n
	if a+b == 0 {
		return 0
	}
	freedom := (a + b) * (a + b) / (a*a/(m-1) + b*b/(n-1))
	return distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(1-alpha/2) * math.Sqrt(a+b)
}

// typicalDifference is the Hodges-Lehmann estimate, the one that goes with the rank test.
func typicalDifference(before, after []float64) float64 {
	differences := make([]float64, 0, len(before)*len(after))
	for _, was := range before {
		for _, is := range after {
			differences = append(differences, is-was)
		}
	}
	return median(differences)
}

func moved(values []float64, by float64) []float64 {
	values = slices.Clone(values)
	for i := range values {
		values[i] += by
	}
	return values
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}
