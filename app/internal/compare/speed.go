package compare

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/streamreplay/replay/harness"
)

const (
	// leastSamples is the fewest with which a rank test can reach 5%.
	leastSamples = 4
	// falseAlarms is the chance allowed to a whole comparison, shared among its tests.
	falseAlarms = 0.05
	// shortestAlone is the seconds below which a cell's time says more of the
	// clock and the scheduler than of the code.
	shortestAlone = 0.001
)

// Scope is which cells a test pools.
type Scope string

// The scopes. Pooling finds a broad slowdown that is too small to see in any one cell.
const (
	AllCells  Scope = "all"
	OneTrace  Scope = "trace"
	OnePolicy Scope = "policy"
	OneCell   Scope = "cell"
)

// Timing is one test of speed.
type Timing struct {
	Scope   Scope
	Pairs   []Pair
	Verdict Verdict
	// Share is the change in replay time, after allowing for the machine.
	Share float64
	// P is adjusted for the number of tests.
	P float64
	// Visible is the slowdown that the test would find about half the time.
	Visible float64
}

// Speed is what the timings say.
type Speed struct {
	// Obstacle says why there is no verdict, if there is none.
	Obstacle string
	// Tests begins with that of all the cells, if there are any.
	Tests []Timing
	// Shifts are the tests that found a change, slowdowns first.
	Shifts []Timing
	// Untimed counts matched cells that no test covers.
	Untimed int
	// Calibrated says that times were divided by those of the reference
	// workload, which itself changed by the share Machine.
	Calibrated bool
	Machine    float64
}

func judgeSpeed(pairs []Pair, tolerance float64, obstacle string) Speed {
	alike := slices.DeleteFunc(slices.Clone(pairs), func(p Pair) bool { return !p.Alike() })
	timed := slices.DeleteFunc(slices.Clone(alike), func(p Pair) bool { return !usable(p.Old.ElapsedSamples) || !usable(p.New.ElapsedSamples) })
	switch {
	case obstacle != "":
	case len(pairs) == 0:
		obstacle = "no cells matched"
	case len(alike) == 0:
		obstacle = "the inputs or settings are different"
	case len(timed) == 0:
		obstacle = fmt.Sprintf("too few samples (%d and %d a cell, and a test needs %d in each run); use `replay run --repeat 10`",
			max(1, len(alike[0].Old.ElapsedSamples)), max(1, len(alike[0].New.ElapsedSamples)), leastSamples)
	case !longEnough(timed):
		obstacle = "the cells together take under a millisecond, which is too short to time; use a longer trace"
	}
	if obstacle != "" {
		return Speed{Obstacle: obstacle, Untimed: len(pairs)}
	}
	speed := Speed{Untimed: len(pairs) - len(timed)}
	speed.Calibrated = !slices.ContainsFunc(timed, func(p Pair) bool { return !hasReference(p.Old) || !hasReference(p.New) })
	if speed.Calibrated {
		speed.Machine = machineChange(timed)
	}
	families, whole := familiesOf(timed), rounds(timed, false)
	for _, family := range families {
		for _, test := range family {
			test.judge(speed.Calibrated, whole, tolerance, len(families)*len(family))
			if speed.Tests = append(speed.Tests, test); test.Verdict != Steady {
				speed.Shifts = append(speed.Shifts, test)
			}
		}
	}
	slices.SortStableFunc(speed.Shifts, func(a, b Timing) int {
		return cmp.Or(slices.Index(gravestFirst, a.Verdict)-slices.Index(gravestFirst, b.Verdict),
			len(b.Pairs)-len(a.Pairs), cmp.Compare(math.Abs(b.Share), math.Abs(a.Share)))
	})
	return speed
}

func usable(samples []float64) bool {
	return len(samples) >= leastSamples && !slices.ContainsFunc(samples, func(s float64) bool { return !(s > 0) || math.IsInf(s, 0) })
}

func hasReference(r *harness.Result) bool {
	return len(r.ReferenceSamples) == len(r.ElapsedSamples) && usable(r.ReferenceSamples)
}

func longEnough(pairs []Pair) bool {
	var before, after float64
	for _, p := range pairs {
		before, after = before+median(p.Old.ElapsedSamples), after+median(p.New.ElapsedSamples)
	}
	return max(before, after) >= shortestAlone
}

func machineChange(pairs []Pair) float64 {
	var before, after []float64
	for _, p := range pairs {
		before, after = append(before, p.Old.ReferenceSamples...), append(after, p.New.ReferenceSamples...)
	}
	return median(after)/median(before) - 1
}

// familiesOf lists the tests of each scope, but none twice.
func familiesOf(pairs []Pair) (families [][]Timing) {
	type span struct {
		first *harness.Result
		cells int
	}
	tested := map[span]bool{}
	add := func(scope Scope, groups [][]Pair) {
		var family []Timing
		for _, group := range groups {
			// A trace and a policy may begin with one cell, have as many, and yet differ.
			key := span{group[0].New, len(group)}
			if (len(group) == 1 || len(group) == len(pairs)) && tested[key] || !longEnough(group) {
				continue
			}
			tested[key], family = true, append(family, Timing{Scope: scope, Pairs: group})
		}
		if len(family) > 0 {
			families = append(families, family)
		}
	}
	add(AllCells, [][]Pair{pairs})
	add(OneTrace, groupBy(pairs, func(r *harness.Result) string { return r.Trace }))
	add(OnePolicy, groupBy(pairs, func(r *harness.Result) string { return r.Policy }))
	add(OneCell, slices.Collect(slices.Chunk(pairs, 1)))
	return families
}

// groupBy keeps groups in the order that they first appear.
func groupBy(pairs []Pair, keyOf func(*harness.Result) string) (groups [][]Pair) {
	indices := map[string]int{}
	for _, pair := range pairs {
		key := keyOf(pair.New)
		if _, seen := indices[key]; !seen {
			indices[key], groups = len(groups), append(groups, nil)
		}
		groups[indices[key]] = append(groups[indices[key]], pair)
	}
	return groups
}

// Name says which cells were tested.
func (t Timing) Name(cellName func(*harness.Result) string) string {
	switch first := t.Pairs[0].New; {
	case t.Scope == OneCell || len(t.Pairs) == 1:
		return cellName(first)
	case t.Scope == OnePolicy:
		return fmt.Sprintf("%s, %s", first.Policy, cellCount(len(t.Pairs)))
	case t.Scope == OneTrace:
		return fmt.Sprintf("%s on %s", cellCount(len(t.Pairs)), first.Trace)
	}
	return "all " + cellCount(len(t.Pairs))
}
