package compare

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/streamreplay/replay/harness"
)

// timed gives a run the timings of a shared machine: it drifts between runs and
// between rounds, the reference follows it imperfectly, and some samples are hit hard.
func timed(random *rand.Rand, run Run, samples int, slowdown func(*harness.Result) float64) Run {
	noise := func(deviation float64) float64 { return math.Exp(deviation * random.NormFloat64()) }
	machine, unseen := noise(0.1), noise(0.012)
	for range samples {
		mood := machine * noise(0.03)
		for i := range run.Results {
			r := &run.Results[i]
			seconds := 0.01 * float64(1+i%7) * mood * unseen * noise(0.025) * slowdown(r)
			if random.IntN(50) == 0 {
				seconds *= 1.5
			}
			r.ElapsedSamples, r.ReferenceSamples = append(r.ElapsedSamples, seconds), append(r.ReferenceSamples, 0.004*mood*noise(0.02))
		}
	}
	return run
}

func by(factor float64) func(*harness.Result) float64 {
	return func(*harness.Result) float64 { return factor }
}

// alarmsIn100 compares runs at the usual speed with slowed ones, and counts the failures.
func alarmsIn100(run func(*rand.Rand, func(*harness.Result) float64) Run, slowdown func(*harness.Result) float64) (alarms int) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		before, after := run(random, by(1)), run(random, slowdown)
		if !Runs(before, after, DefaultTolerance).Passed() {
			alarms++
		}
	}
	return alarms
}

func TestAlarmRates(t *testing.T) {
	slowed := func(which func(*harness.Result) bool) func(*harness.Result) float64 {
		return func(r *harness.Result) float64 {
			if which(r) {
				return 1.2
			}
			return 1
		}
	}
	onePolicy := slowed(func(r *harness.Result) bool { return r.Policy == "p1" })
	oneCell := slowed(func(r *harness.Result) bool { return r.Policy == "p1" && r.CacheBytes == 1 })
	for _, test := range []struct {
		name                     string
		policies, sizes, samples int
		slowdown                 func(*harness.Result) float64
		least, most              int // alarms in 100
	}{
		{"same", 1, 1, 5, by(1), 0, 1},
		{"same", 3, 2, 10, by(1), 0, 1},
		{"same", 30, 8, 5, by(1), 0, 1},
		{"faster", 3, 2, 10, by(0.8), 0, 0},
		{"all slower", 1, 1, 10, by(1.2), 90, 100},
		{"all slower", 3, 2, 5, by(1.2), 95, 100},
		{"all slower", 30, 8, 5, by(1.2), 95, 100},
		{"one policy slower", 30, 8, 5, onePolicy, 90, 100},
		{"one cell slower", 3, 2, 10, oneCell, 80, 100},
	} {
		alarms := alarmsIn100(func(random *rand.Rand, slowdown func(*harness.Result) float64) Run {
			return timed(random, runOf(test.policies, test.sizes), test.samples, slowdown)
		}, test.slowdown)
		t.Logf("%s, %d cells, %d samples: %d alarms in 100", test.name, test.policies*test.sizes, test.samples, alarms)
		if alarms < test.least || alarms > test.most {
			t.Errorf("want %d to %d", test.least, test.most)
		}
	}
}

func TestOtherPoliciesStandInForAJitteryReference(t *testing.T) {
	for _, test := range []struct {
		name        string
		own, others float64
		least, most int // alarms in 100
	}{
		{"one policy is slower", 1.2, 1, 85, 100},
		{"the others are faster", 1, 0.7, 0, 5},
		{"nothing changed", 1, 1, 0, 1},
	} {
		jittery := func(random *rand.Rand, slowdown func(*harness.Result) float64) Run {
			run := timed(random, runOf(8, 3), 10, slowdown)
			for _, r := range run.Results {
				for i := range r.ReferenceSamples {
					r.ReferenceSamples[i] *= math.Exp(0.12 * random.NormFloat64())
				}
			}
			return run
		}
		alarms := alarmsIn100(jittery, func(r *harness.Result) float64 {
			if r.Policy == "p1" {
				return test.own
			}
			return test.others
		})
		if alarms < test.least || alarms > test.most {
			t.Errorf("%s: %d alarms in 100, want %d to %d", test.name, alarms, test.least, test.most)
		}
	}
}

func TestSpeedIsExplained(t *testing.T) {
	for _, test := range []struct {
		samples       int
		before, after float64
		edit          func(*Run)
		passes        bool
		says          string
	}{
		{3, 1, 2, nil, true, "too few samples (3 and 3 a cell"},
		{10, 1e-4, 2e-4, nil, true, "too short to time"},
		{10, 2, 1, nil, true, "faster"},
		{10, 1, 2, func(r *Run) { r.Manifest.Machine.CPUs++ }, true, "different kinds of machine"},
		{10, 1, 2, func(r *Run) { r.Results[0].ReferenceSamples = nil }, false, "no reference timings"},
		{10, 1, 2, func(r *Run) { r.Results[0].ElapsedSamples[0] = 0 }, false, "No verdict on 1 cell"},
		{10, 1, 2, func(r *Run) { r.Results[0].ElapsedSamples = r.Results[0].ElapsedSamples[:6] }, false, "slower"},
	} {
		random := rand.New(rand.NewPCG(1, 2))
		before, after := timed(random, runOf(2, 2), test.samples, by(test.before)), timed(random, runOf(2, 2), test.samples, by(test.after))
		if test.edit != nil {
			test.edit(&after)
		}
		c := Runs(before, after, DefaultTolerance)
		if text := textOf(t, c); c.Passed() != test.passes || !strings.Contains(text, test.says) {
			t.Errorf("want passed = %v and %q in\n%s", test.passes, test.says, text)
		}
	}
}

func TestChanceMatchesCounting(t *testing.T) {
	// Of the 252 ways to split ten ranks in halves, one puts all the high ones
	// second. The outlier keeps Welch's test from doing better.
	if got, want := chance([]float64{1, 2, 3, 4, 5}, []float64{6, 7, 8, 9, 100}), 2.0/252; math.Abs(got-want) > 1e-12 {
		t.Errorf("got %v, want %v", got, want)
	}
}
